/** A verb of the `resolvent` command. It calls `reportFailure` if it fails without throwing. */
export interface Command {
  readonly name: string;
  readonly summary: string;
  /** Its own, beyond the options of the objects that it makes. */
  readonly flags?: readonly string[];
  usage(): string;
  run(argv: string[]): void | Promise<void>;
}
