import { type ComponentProps, type ReactNode, useId } from 'react';
import { useDataCommunities } from '../me';
import { Problem, useWork } from './action';

interface FormProps {
  submit: string;
  /** Gets the fields by their names. They are emptied if it succeeds. */
  does(values: Record<string, string>): unknown;
  className?: string;
  children: ReactNode;
}

export function Form({ submit, does, className = 'stack', children }: FormProps): ReactNode {
  const { isBusy, error, run } = useWork();
  return (
    <form
      className={className}
      onSubmit={(event) => {
        event.preventDefault();
        const form = event.currentTarget;
        void run(async () => {
          await does(Object.fromEntries(new FormData(form)) as Record<string, string>);
          form.reset();
        });
      }}
    >
      {children}
      <button type="submit" className="primary" aria-busy={isBusy}>
        {submit}
      </button>
      <Problem error={error} />
    </form>
  );
}

function Labelled({ label, control }: { label: string; control(id: string): ReactNode }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {control(id)}
    </div>
  );
}

export function Field({ label, ...rest }: { label: string } & ComponentProps<'input'>): ReactNode {
  return <Labelled label={label} control={(id) => <input id={id} {...rest} />} />;
}

export function CodeField({ label, ...rest }: { label: string } & ComponentProps<'textarea'>): ReactNode {
  return <Labelled label={label} control={(id) => <textarea id={id} spellCheck={false} {...rest} />} />;
}

/** `options` are pairs of value and wording. */
export function Choice({
  label,
  options,
  ...rest
}: { label: string; options: string[][] } & ComponentProps<'select'>): ReactNode {
  const control = (id: string): ReactNode => (
    <select id={id} {...rest}>
      {options.map(([value, wording = value]) => (
        <option key={value} value={value}>
          {wording}
        </option>
      ))}
    </select>
  );
  return <Labelled label={label} control={control} />;
}

export function CommunityChoice(props: ComponentProps<'select'>): ReactNode {
  return (
    <Choice
      label="Community"
      name="community"
      options={useDataCommunities().map(({ _id, name }) => [_id, name])}
      {...props}
    />
  );
}
