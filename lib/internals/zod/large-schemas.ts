import { attempt, type Properties } from '../../core/values.js';
import { Copier, overriding } from './copier.js';
import { childrenOf, holdersIn, inlinedSize, rebuilt, witnessesOf, type ZodPart } from './parts.js';

/*
 * zod's JSON Schema converter is slow on large schemas in two ways. It writes a shared schema out wherever it is
 * used, which takes exponential time. And for each part it searches everything below for a transform, calling every
 * lazy getter again on the way, which takes quadratic time (checked on 4.6). We assume that this search only reads `_zod.def`.
 */

const MAX_INLINED_PARTS = 20_000;
const MAX_SEARCHED_PARTS = 200;

/** An object's definition as the search sees it. The literals stay, since a discriminated union looks for them. */
function shallowDef({ shape }: Properties, transform: ZodPart | undefined): Properties {
  const literals = Object.entries(shape as Record<string, ZodPart>).filter(([, { _zod }]) => _zod.values);
  return { type: 'object', shape: { ...(transform && { '': transform }), ...Object.fromEntries(literals) } };
}

/** Returns the schema to convert in place of `root`, and the converter's options. The result means the same. */
export function quickToConvert(root: ZodPart): [schema: ZodPart, options: Properties] {
  const reused = inlinedSize(root) > MAX_INLINED_PARTS ? 'ref' : 'inline';
  const holders = holdersIn(root);
  if (!holders || holders.size <= MAX_SEARCHED_PARTS) return [root, { reused }];

  const transforms = witnessesOf(holders, ({ _zod }) => _zod.def.transform !== undefined);
  const originals = new Map<ZodPart, ZodPart>();
  const copier: Copier = new Copier((part) => {
    const { def, parent, toJSONSchema } = part._zod;
    if (childrenOf(part).length === 0) return part;
    const copy = rebuilt(part, copier.fieldsOf(part));
    Object.assign(copy._zod, { parent: parent && copier.copyOf(parent), toJSONSchema });
    const view =
      def.type === 'object' ? overriding(copy, { def: shallowDef(def, transforms.get(part)) }) : copy;
    originals.set(view, part);
    return view;
  });
  const get = (part: ZodPart): unknown => attempt(() => (originals.get(part) ?? part).meta!());
  return [copier.finished(copier.copyOf(root)), { reused, metadata: { get } }];
}
