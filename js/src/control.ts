/** A number that the user steers. Its marker and its text field both work through this. */

import type { Markers, Scene } from "./state";
import { stopAfter } from "./stops";
import type { Store } from "./store";

const STOPS_PER_KEY: Record<string, number> = {
  ArrowUp: 1,
  ArrowRight: 1,
  ArrowDown: -1,
  ArrowLeft: -1,
  PageUp: 10,
  PageDown: -10,
  End: Number.POSITIVE_INFINITY,
  Home: Number.NEGATIVE_INFINITY,
};

export class Control {
  constructor(
    private readonly store: Store,
    readonly name: string,
    readonly range: [number, number],
    readonly stops: number[],
    private readonly read: (markers: Markers) => number,
    private readonly write: (value: number, markers: Markers) => Partial<Markers>,
  ) {}

  get value(): number {
    return this.read(this.store.snapshot);
  }

  set(value: number): void {
    this.store.set(this.write(value, this.store.snapshot));
  }

  drag(value: number): void {
    if (value !== this.value) this.store.drag(this.write(value, this.store.snapshot));
  }

  release(): void {
    this.store.release();
  }

  /** Moves as a slider does for this key, if it is one that moves sliders. */
  step(event: KeyboardEvent): void {
    const count = STOPS_PER_KEY[event.key];
    if (count === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    this.set(stopAfter(this.stops, this.value, event.shiftKey ? 10 * count : count));
  }
}

export function gammaControl(store: Store, scene: Scene): Control {
  return new Control(
    store,
    "Target FDP",
    [0, 1],
    scene.gammaStops.map((stop) => stop.gamma),
    (markers) => markers.gamma,
    (gamma) => ({ gamma }),
  );
}

export function thresholdControl(store: Store, scene: Scene, index: number): Control {
  return new Control(
    store,
    `Threshold ${index + 1}`,
    scene.tRange,
    scene.stopValues,
    (markers) => markers.thresholds[index] ?? Number.NaN,
    (value, markers) => ({
      thresholds: markers.thresholds.map((t, i) => (i === index ? value : t)),
    }),
  );
}
