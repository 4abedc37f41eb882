export { describeBindings } from './describe-bindings.js';
