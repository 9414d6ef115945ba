import type { GivenSettings, TypeDefinition } from '@resolvent/registry';

declare const table: unique symbol;

/** Marks settings that choose among the types in a table. */
export interface ChoiceAmong<Table> {
  /** Never present: it carries the type. */
  readonly [table]?: Table;
}

/** What all the types of a kind take. */
type Shared<Settings> = {
  [Key in keyof Settings as string extends Key ? never : Exclude<Key, 'type' | typeof table>]: Settings[Key];
};

/** A type in the table with its own settings; any other name with none; or no name, for the default type. */
type Choice<Table> =
  | { [Name in keyof Table]: { readonly type: Name } & Table[Name] }[keyof Table]
  | { readonly type: string | undefined }
  | { readonly type?: undefined; readonly [setting: string]: unknown };

type Checked<Value> = Value extends readonly (infer Item)[]
  ? typeof table extends keyof Item
    ? readonly Checked<Item>[]
    : Value
  : typeof table extends keyof Value
    ? WithInnerTypes<Shared<Value>> & Choice<NonNullable<Value[typeof table]>>
    : string extends keyof Value
      ? { [Key in keyof Value]: Checked<Value[Key]> }
      : Value;

/** Settings in which those of inner solvers are checked against their own types, to any depth. */
export type WithInnerTypes<Settings> = { [Key in keyof Settings]: Checked<Settings[Key]> };

/** The same where a user's code names the outer type. A plugin, which sees only its own types, names none. */
export type PartsOf<Name extends string, Parts> = string extends Name ? Parts : WithInnerTypes<Parts>;

/** The settings that a user may give for a type, from its declared options. */
export type SettingsOf<Type extends TypeDefinition> = WithInnerTypes<
  GivenSettings<NonNullable<Type['options']>>
>;

/**
 * The settings of the type called `Name`, from a table that plugins fill by declaration merging. A name that is
 * only known at run time takes any settings, which are checked then.
 */
export type SettingsOfType<Table, Name extends string> = ChoiceAmong<Table> & {
  readonly type?: Name | (keyof Table & string);
} & (Name extends keyof Table ? Table[Name] : { readonly [setting: string]: unknown });

export type NoOptions = Record<never, never>;
