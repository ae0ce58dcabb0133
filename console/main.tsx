import { createRoot } from 'react-dom/client';
import { App } from './app';
import './base.css';
import './views.css';

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
