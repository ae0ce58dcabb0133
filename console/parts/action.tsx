import { type ReactNode, useState } from 'react';

export function Problem({ error }: { error?: Error }): ReactNode {
  return (
    error && (
      <p className="problem" role="alert">
        {error.message}
      </p>
    )
  );
}

/** Runs something that takes time and may fail. */
export function useWork(): { isBusy: boolean; error?: Error; run(work: () => unknown): Promise<void> } {
  const [state, setState] = useState<{ isBusy: boolean; error?: Error }>({ isBusy: false });
  async function run(work: () => unknown): Promise<void> {
    if (state.isBusy) return;
    setState({ isBusy: true });
    try {
      await work();
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, error: error as Error });
    }
  }
  return { ...state, run };
}

interface ActionProps {
  does(): unknown;
  /** A question to put first. */
  asks?: string;
  className?: string;
  label?: string;
  children: ReactNode;
}

/** A button that shows why, if what it does fails. */
export function Action({ does, asks, className, label, children }: ActionProps): ReactNode {
  const { isBusy, error, run } = useWork();
  return (
    <>
      <button
        type="button"
        className={className}
        aria-label={label}
        aria-busy={isBusy}
        onClick={() => (!asks || confirm(asks)) && run(does)}
      >
        {children}
      </button>
      <Problem error={error} />
    </>
  );
}
