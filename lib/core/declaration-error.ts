/** A mistake in the app's declarations. `where` names the class and member, and `problem` ends with how to fix it. */
export class DeclarationError extends Error {
  constructor(where: string, problem: string, options?: ErrorOptions) {
    super(`${where}: ${problem}.`, options);
    this.name = 'ParamBindingError';
  }
}

export function describeMember(owner: { name: string }, member: string | symbol, index?: number): string {
  const path = `${owner.name || '(anonymous class)'}.${String(member)}`;
  return index === undefined ? path : `${path}(), parameter ${index + 1}`;
}
