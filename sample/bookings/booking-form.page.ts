import type { ModelState } from 'nestjs-param-binding';
import type { Event } from '../events/event.entity.js';
import { escape, page } from '../page.js';
import type { Confirmation } from './confirmation.js';

/** A message starts with its key, such as `lines[0].seats`. Next to a field, the field's label reads better. */
function errorsOf(modelState: ModelState, name: string, label: string): string {
  return modelState
    .errorsFor(name)
    .map(({ key, message }) => (message.startsWith(key) ? label + message.slice(key.length) : message))
    .map((message) => `<p class="error">${escape(message)}</p>`)
    .join('');
}

export function formPage(events: readonly Event[], modelState: ModelState, newsletter: boolean): string {
  const field = (name: string, label: string, control: (attributes: string) => string): string => {
    const errors = errorsOf(modelState, name, label);
    return `<label>${label}${control(`name="${name}" aria-invalid="${errors !== ''}"`)}</label>${errors}`;
  };
  const textField = (name: string, label: string): string =>
    field(
      name,
      label,
      (attributes) => `<input type="text" ${attributes} value="${escape(modelState.attemptedValue(name))}">`,
    );

  const chosen = modelState.attemptedValue('lines[0].eventId');
  const options = events.map(
    ({ id, title }) =>
      `<option value="${id}"${String(id) === chosen ? ' selected' : ''}>${escape(title)}</option>`,
  );
  return page(
    'Book seats',
    `<form method="post">
  ${textField('name', 'Name')}
  ${textField('email', 'Email')}
  ${field('lines[0].eventId', 'Event', (attributes) => `<select ${attributes}>${options.join('')}</select>`)}
  ${textField('lines[0].seats', 'Number of seats')}
  ${errorsOf(modelState, 'lines', 'An event')}
  <label><input type="checkbox" name="newsletter" value="true"${newsletter ? ' checked' : ''}> Send me the newsletter</label>
  <input type="hidden" name="newsletter" value="false">
  <button>Book</button>
</form>`,
  );
}

export function confirmationPage({ id, name }: Confirmation): string {
  return page('Booked', `<p>Thank you, ${escape(name)}. Your booking number is ${id}.</p>`);
}
