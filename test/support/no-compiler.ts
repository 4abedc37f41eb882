// Stands in for lib/compiler when the suite runs on the engine alone.
export class ModelCompiler {
  compileParameter() {}
  bindInstance() {}
}
