import { DeclarationError } from '../../core/declaration-error.js';
import { cached, type Class } from '../../core/values.js';
import { type ControllerHost, hostsOn, ModuleLocator } from '../../decorators/binding-host.js';
import { guardsOf, setGuards } from '../../internals/nest/metadata.js';

/* One server may have a controller twice: from two modules, or from two apps that share an Express instance. */

const expected = new WeakMap<object, Set<Class>>();

/** Gives each controller that `server` has twice a guard that names its module. Call it before routes are created. */
export function guardSharedControllers(controllers: readonly Class[], server: object | undefined): void {
  const seen = server ? cached(expected, server, () => new Set<Class>()) : new Set<Class>();
  for (const controller of controllers) {
    const guards = guardsOf(controller);
    if (
      seen.has(controller) &&
      Reflect.hasMetadata(ModuleLocator, controller) &&
      !guards.includes(ModuleLocator)
    ) {
      setGuards(controller, [ModuleLocator, ...guards]);
    }
    seen.add(controller);
  }
}

/** Registers the hosts on the server. A request that no guard has marked goes to the controller's first host. */
export function attachHosts(
  server: object,
  hosts: readonly (ControllerHost & { controller: Class })[],
): void {
  const attached = hostsOn(server);
  for (const host of hosts) {
    const { controller } = host;
    if (!attached.has(controller)) attached.set(controller, host);
    else if (
      Reflect.hasMetadata(ModuleLocator, controller) &&
      !guardsOf(controller).includes(ModuleLocator)
    ) {
      throw new DeclarationError(
        controller.name,
        'another app on the same Express instance has it too, and their requests cannot be told apart. Give each app an instance of its own, or make both with NestFactory.create()',
      );
    }
  }
}
