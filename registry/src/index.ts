export { codeOf, messageOf, quoted, ResolventError, showValue, type ErrorCode } from './errors.js';
export { explainOptions, helpLines, showSetting, type OptionHelp } from './help.js';
export { assertKeys } from './keys.js';
export { loadPlugins } from './loading/load.js';
export { projectPlugins } from './loading/project.js';
export { OptionsDatabase, type UnreadOption } from './options/database.js';
export {
  declareOptions,
  functionOption,
  isCodeOnly,
  objectOption,
  type CodeDeclaration,
  type GivenSettings,
  type OptionDeclaration,
  type OptionDeclarations,
  type Settings,
} from './options/declaration.js';
export { loadOptions, type OptionSources } from './options/sources.js';
export type { GivenOption } from './options/words.js';
export { outlineOf, TOOL, type DeferredPlugin, type PluginOutline } from './outline.js';
export { API_VERSION, markCore, type Kind, type Plugin, type TypeDefinition } from './plugin.js';
export { labelOf, Registry } from './registry.js';
export { Scope } from './scope.js';
export {
  optionsOfKind,
  optionsOfType,
  readSettings,
  requestedType,
  select,
  typeFlagOf,
  type OptionGroup,
  type Selection,
  type SettingsLayer,
  type SettingsSources,
} from './selection.js';
export { didYouMean } from './suggest.js';
