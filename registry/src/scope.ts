import { createRequire } from 'node:module';
import type * as Tsyringe from 'tsyringe';

/** On first use, since it takes longer to load than a small solve takes, and most of those need no service. */
function loadTsyringe(): typeof Tsyringe {
  const require = createRequire(import.meta.url);
  require('reflect-metadata');
  return require('tsyringe') as typeof Tsyringe;
}

/** The services of one context: a child container, so that nothing is ever registered process-wide. */
export class Scope {
  #container: Tsyringe.DependencyContainer | undefined;

  /** `make` runs once, when the service is first asked for. */
  resolve<Service>(name: string, make: () => unknown): Service {
    const container = (this.#container ??= loadTsyringe().container.createChildContainer());
    if (!container.isRegistered(name))
      container.register(name, { useFactory: loadTsyringe().instanceCachingFactory(make) });
    return container.resolve<Service>(name);
  }
}
