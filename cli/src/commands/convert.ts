import { ResolventError, type Context, type Viewer } from 'resolvent';
import { declareOptions } from 'resolvent/plugin';
import { viewerKind } from 'resolvent/unstable';
import { withContext } from '../support/context.js';
import { objectsIn } from '../support/objects.js';
import { flagsOf } from '../support/usage.js';
import type { Command } from './command.js';

const options = declareOptions({
  to: { type: 'string', help: "The viewer type to write with, if OUTPUT's ending does not tell it" },
  format: { type: 'string', help: "One of that type's formats, such as binary_matlab" },
});

const endingsIn = ({ registry }: Context): string[] =>
  registry.types(viewerKind).flatMap(({ extensions = {} }) => Object.keys(extensions));

function convertMesh(reader: Viewer, writer: Viewer): void {
  const { context } = reader;
  if (!context.registry.get(viewerKind, writer.type).drawsOnDM)
    throw new ResolventError(
      'UNSUPPORTED',
      `${reader.file} holds a mesh, which goes in a .vtu or .pvtu file.`,
    );
  using mesh = context.createDM({ type: 'plex', mesh: reader.readMesh({ spaceDimension: 3 }) });
  mesh.view(writer);
}

function convertFile(context: Context): void {
  const { to, format } = context.readOptions(options);
  const files = context.options.positionals;
  if (files.length === 0 && context.options.getBoolean('help')) return;
  if (files.length !== 2)
    throw new ResolventError(
      'INVALID_ARGUMENT',
      'Name two files, before any options: resolvent convert A.mtx A.npz',
    );
  const [input, output] = files;
  const endings = endingsIn(context);
  const name = output.toLowerCase().replace(/\.gz$/, '');
  if ((to ?? format) === undefined && !endings.some((ending) => name.endsWith(ending))) {
    throw new ResolventError(
      'INVALID_ARGUMENT',
      `The name ${output} does not tell the format. End it with one of ${endings.join(' ')}, or give a type: -to binary.`,
    );
  }

  using reader = context.createViewer({ file: input, mode: 'read' });
  using writer = context.createViewer({ file: output, type: to, format });
  writer.guard(() => {
    if (reader.peek()?.kind === 'mesh') return convertMesh(reader, writer);
    for (const object of objectsIn(reader)) {
      object.view(writer);
      if (context.registry.get(viewerKind, writer.type).holdsOne && reader.peek()) {
        throw new ResolventError(
          'INVALID_ARGUMENT',
          `${input} holds several objects, and ${output} can hold one. Choose it by name or place, as in ${input}#${object.name ?? 1}.`,
        );
      }
    }
  });
  writer.flush();
}

export const convert: Command = {
  name: 'convert',
  summary: 'Write the matrices, vectors or mesh of a file in another format',
  flags: flagsOf(options),
  usage: () => `Usage: resolvent convert INPUT OUTPUT [-to TYPE] [-format FORMAT]

INPUT's content tells its format. INPUT#NAME, or INPUT#2, takes one object of several.
OUTPUT's ending tells its format, and a further .gz compresses it:

  .mtx        Matrix Market           .npz        SciPy and NumPy
  .bin        PETSc binary            .npy        NumPy
  .mat        MATLAB                  .csv .txt   Plain numbers
  .m          A MATLAB script         .vtu .pvtu  A mesh, for ParaView

  -to         ${options.to.help}
  -format     ${options.format.help}

"resolvent types viewer" lists the types. If anything fails, an older OUTPUT is left as it was.`,

  run: (argv) => withContext({ argv }, convertFile),
};
