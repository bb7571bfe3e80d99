import { type Board, DEFAULT_BOARD } from "../../core/board.js";
import type { FaultName } from "../../core/inputs/events.js";
import type { Picoseconds } from "../../core/time.js";
import type { FindingKind } from "../finding.js";

/** A symbol's name, or an address. */
export type CodeLocation = string | number;

/** Where start-up is over: on reaching some code, or at a time after power-on. */
export type ReadyPoint = { readonly location: CodeLocation } | { readonly time: Picoseconds };

/** The settings that decide how a case runs. Reproduction files record them. */
export interface TargetSettings {
  /** A key of `PARTS`. Left out, the image or the default decides. */
  readonly device?: string;
  readonly board: Board;
  readonly failAt: readonly CodeLocation[];
  /** Left out, it is found automatically. */
  readonly ready?: ReadyPoint;
  readonly disabledDetectors: readonly FindingKind[];
  /** Names of warnings that count as findings. */
  readonly promotedWarnings: readonly string[];
}

/** Source paths that start with `from` in the image are found under `to`. */
export interface SourcePathMap {
  readonly from: string;
  readonly to: string;
}

export interface Settings extends TargetSettings {
  readonly images: readonly string[];
  /** The faults that a campaign may inject. */
  readonly faults: readonly FaultName[];
  /** The path of the known-findings file. */
  readonly knownFindings?: string;
  readonly dictionaries: readonly string[];
  readonly sourcePaths: readonly SourcePathMap[];
  /** The path of the user's property file. */
  readonly property?: string;
  /** The path of each custom device's class, by its name. No reproduction file holds these, as they run code. */
  readonly deviceModules?: Readonly<Record<string, string>>;
  readonly out: string;
  /** How long a campaign lasts on the host's clock. */
  readonly seconds?: number;
  readonly runs?: number;
  readonly seed?: number;
  readonly jobs?: number;
}

/** What one source, such as a file or the flags, says. Undefined values say nothing. */
export type SettingsLayer = Partial<Omit<Settings, "board">> & { readonly board?: Partial<Board> };

export const DEFAULT_SETTINGS: Settings = {
  board: DEFAULT_BOARD,
  failAt: [],
  disabledDetectors: [],
  promotedWarnings: [],
  images: [],
  faults: ["ecc-single", "ecc-double", "clock-fail", "clock-restore", "pll-fail", "sosc-fail"],
  dictionaries: [],
  sourcePaths: [],
  out: "mzfuzz-out",
};

/** Lays each layer over the defaults and the layers before it: `mergeSettings(file, flags)`. */
export function mergeSettings(...layers: readonly SettingsLayer[]): Settings {
  return layers.reduce(overlay, DEFAULT_SETTINGS);
}

function overlay(below: Settings, layer: SettingsLayer): Settings {
  // Time and runs answer one question, so --runs is not cut short by a time from the settings file.
  const { seconds, runs } = layer.seconds === undefined && layer.runs === undefined ? below : layer;
  const board = { ...below.board, ...withoutUndefined(layer.board ?? {}) };
  return withoutUndefined({ ...below, ...withoutUndefined(layer), board, seconds, runs });
}

export function targetSettingsOf(settings: TargetSettings): TargetSettings {
  const { device, board, failAt, ready, disabledDetectors, promotedWarnings } = settings;
  return withoutUndefined({ device, board, failAt, ready, disabledDetectors, promotedWarnings });
}

export function withoutUndefined<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== undefined)) as Value;
}
