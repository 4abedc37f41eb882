const STYLE = `
  body { font: 16px system-ui, sans-serif; max-width: 34rem; margin: 2rem auto; padding: 0 1rem }
  label { display: block; margin-top: 1rem; font-weight: 600 }
  input[type=text], select { display: block; width: 100%; box-sizing: border-box; margin-top: .25rem; padding: .5rem; font: inherit }
  [aria-invalid=true] { border: 2px solid #b3261e }
  .error { margin: .25rem 0 0; color: #b3261e }
  button { margin-top: 1.5rem; padding: .5rem 1.5rem; font: inherit }`;

export function escape(value: unknown): string {
  return String(value ?? '').replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

export function page(title: string, content: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>${title}</title><style>${STYLE}</style>
<h1>${title}</h1>
${content}
</html>`;
}
