import { InvalidInput } from '../shared/model/errors.js';
import { createApp } from './app.js';

try {
  createApp().synth();
} catch (error) {
  if (!(error instanceof InvalidInput)) throw error;
  console.error(`The deployment's settings are not valid:\n${error.message}`);
  process.exitCode = 2;
}
