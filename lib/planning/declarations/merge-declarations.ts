import { DeclarationError } from '../../core/declaration-error.js';
import { words } from '../../core/values.js';
import type { Declaration } from '../../decorators/declaration.js';
import { looksLikeJsonSchema, ONLY_JSON_SCHEMA, requirementOf } from '../../decorators/declaration.js';
import { listChoices } from '../../errors/messages.js';

const ADDITIVE = ['aliases', 'validate', 'pipes'];
const PUBLIC_OPTIONS = words(`
  binder schema name from required default message label include exclude flatten groups unknownKeys
`).concat(ADDITIVE);

/** `RequiredParam` among the pipes is the same as `required`. */
function withoutRequiredParam(declaration: Declaration): Declaration {
  const requirement = declaration.pipes?.map(requirementOf).find(Boolean);
  if (!requirement) return declaration;
  const own = typeof declaration.required === 'object' ? declaration.required : {};
  const pipes = declaration.pipes?.filter((pipe) => !requirementOf(pipe));
  return { ...declaration, pipes, required: { ...requirement, ...own } };
}

/** Merges the decorators of one parameter or property. It throws if they contradict each other. */
export function mergeDeclarations(declarations: readonly Declaration[], where: string): Declaration {
  if (declarations.some(looksLikeJsonSchema)) throw new DeclarationError(where, ONLY_JSON_SCHEMA);
  const merged: Record<string, unknown> = {};
  for (const [written, value] of declarations.flatMap((declaration) =>
    Object.entries(withoutRequiredParam(declaration)),
  )) {
    if (!PUBLIC_OPTIONS.includes(written) && written !== 'never' && written !== 'modelState') {
      throw new DeclarationError(where, `"${written}" is not an option. Use ${listChoices(PUBLIC_OPTIONS)}`);
    }
    const option = written === 'schema' ? 'binder' : written;
    const earlier = merged[option];
    if (value === undefined || (value === earlier && !ADDITIVE.includes(option))) continue;
    if (ADDITIVE.includes(option)) merged[option] = [earlier ?? [], value].flat();
    else if (earlier === undefined) merged[option] = value;
    else if (option === 'required' && earlier && value) merged[option] = { ...(earlier as object), ...value };
    else {
      const fix =
        option === 'from' ? 'To read several sources, use @FromRequest({ from: [...] })' : 'Keep one of them';
      throw new DeclarationError(where, `two decorators set "${option}" differently. ${fix}`);
    }
  }
  return merged;
}

/** Merges a subclass's declaration with its parent's. Aliases and rules add up, and other options are replaced. */
export function inherit(parent: Declaration, own: Declaration): Declaration {
  return {
    ...parent,
    ...own,
    aliases: [...(parent.aliases ?? []), ...(own.aliases ?? [])],
    validate: [...(parent.validate ?? []), ...(own.validate ?? [])],
  };
}
