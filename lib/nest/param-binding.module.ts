import type { DynamicModule, FactoryProvider, ModuleMetadata, Provider, Type } from '@nestjs/common';
import { Inject, Module, Optional } from '@nestjs/common';
import { DeclarationError } from '../core/declaration-error.js';
import { hasMethod } from '../core/values.js';
import { BINDING_HOST } from '../decorators/binding-host.js';
import type { ParamBindingOptions } from '../planning/settings/options.js';
import { ModelBinder } from './model-binder.service.js';
import { RespondWithModelErrors } from './respond-with-model-errors.interceptor.js';
import { AppBindings, OPTIONS } from './wiring/app-bindings.js';

/** The class that `useClass` names. */
export interface ParamBindingOptionsFactory {
  create(): ParamBindingOptions | Promise<ParamBindingOptions>;
}

/** Give either `useFactory` or `useClass`. */
export interface ParamBindingAsyncOptions {
  imports?: ModuleMetadata['imports'];
  inject?: FactoryProvider['inject'];
  useFactory?: (...dependencies: never[]) => ParamBindingOptions | Promise<ParamBindingOptions>;
  useClass?: Type<ParamBindingOptionsFactory>;
}

function optionProviders({ useFactory, useClass, inject }: ParamBindingAsyncOptions): Provider[] {
  if (useFactory) {
    return [{ provide: OPTIONS, useFactory: useFactory as FactoryProvider['useFactory'], inject }];
  }
  if (!useClass || !hasMethod(useClass, 'create')) {
    throw new DeclarationError(
      'ParamBindingModule.forRootAsync()',
      'it has no options. Give useFactory, or useClass with a class that has a create() method',
    );
  }
  return [
    useClass,
    {
      provide: OPTIONS,
      useFactory: (factory: ParamBindingOptionsFactory) => factory.create(),
      inject: [useClass],
    },
  ];
}

/** Nest 10 merges modules whose metadata looks the same, which would silently drop the options of one import. */
const IMPORT_NUMBER = Symbol('import number');
let imported = 0;

function moduleWith(options: Provider[], imports?: ModuleMetadata['imports']): DynamicModule {
  return {
    module: ParamBindingModule,
    global: true,
    imports,
    providers: [
      ...options,
      { provide: IMPORT_NUMBER, useValue: ++imported },
      { provide: BINDING_HOST, useClass: AppBindings },
      {
        provide: ModelBinder,
        useFactory: ({ runner }: AppBindings) => new ModelBinder(runner),
        inject: [BINDING_HOST],
      },
      RespondWithModelErrors,
    ],
    exports: [BINDING_HOST, ModelBinder, RespondWithModelErrors],
  };
}

/** Import it once, in the root module. It is global. */
@Module({})
export class ParamBindingModule {
  @Optional() @Inject(BINDING_HOST) private readonly bindings?: AppBindings;

  /** @internal Nest calls this after it has created all providers, and before it creates the routes. */
  configure(): void {
    this.bindings?.prepareRoutes();
  }

  /** Use this if the options are known at import time. */
  static forRoot(options: ParamBindingOptions = {}): DynamicModule {
    // A factory, so that Nest 10 does not serialise the options to make the module's key.
    return moduleWith([{ provide: OPTIONS, useFactory: () => options }]);
  }

  /** Use this if the options come from other providers. */
  static forRootAsync(options: ParamBindingAsyncOptions): DynamicModule {
    return moduleWith(optionProviders(options), options.imports);
  }
}
