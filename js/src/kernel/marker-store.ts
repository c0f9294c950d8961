/**
 * Where one view's markers are, and which of the kernel's answers to show for them.
 *
 * 1. A drag moves the marker at once and sets its trait. Until release the pointer owns that
 *    marker, so a late update cannot pull it back.
 * 2. The kernel clamps the value and answers with one update. Until then the view is "pending".
 * 3. A drag that ends while pending also sends its values as a message, which hosts do not hold
 *    back as they do traits. Any later cell sees them, so the scene's answer can show at once.
 * 4. With no answer it turns "silent": the markers snap to the stops, and the numbers come from the
 *    scene. The one-file report works that way from the start.
 */

import { least } from "d3-array";
import { listen, PATIENCE_MS, save } from "./model";
import type { Answer, Markers, Model, Scene } from "./traits";

export interface Snapshot extends Markers {
  /** While pending, this may be about earlier marker values, which it names itself. */
  answer: Answer;
  /** "none" on a page that never had a kernel. */
  kernel: "current" | "pending" | "silent" | "none";
  /** Whether this view's pointer holds anything. */
  dragging: boolean;
  /** Whether a marker was set to a value for which there are no numbers, and so sits beside it. */
  isSnapped?: boolean;
}

export class MarkerStore {
  /** During a drag the pointer owns its marker, so that a late update cannot pull it back. */
  private held: Partial<Markers> = {};
  private dragging = false;
  private silent = false;
  /** Whether a drag's last values are on their way to the kernel, ahead of any later cell. */
  private delivered = false;
  private moves = 0;
  private timer: number | undefined;
  private readonly listeners = new Set<(snapshot: Snapshot) => void>();

  constructor(
    private readonly model: Model,
    private readonly scene: Scene,
    signal: AbortSignal,
    private readonly live = true,
    private readonly deliver?: (markers: Partial<Markers>) => void,
  ) {
    const changed = () => this.publish();
    const answered = () => {
      this.stopWaiting();
      this.publish();
    };
    const handlers = { gamma: changed, thresholds: changed, _answer: answered };
    for (const [trait, handler] of Object.entries(handlers)) {
      listen(model, `change:${trait}`, handler, signal);
    }
    signal.addEventListener("abort", () => this.stopWaiting());
  }

  subscribe(listener: (snapshot: Snapshot) => void, signal?: AbortSignal): void {
    this.listeners.add(listener);
    signal?.addEventListener("abort", () => this.listeners.delete(listener));
  }

  get snapshot(): Snapshot {
    const gamma = this.held.gamma ?? this.model.get("gamma");
    const thresholds = this.held.thresholds ?? this.model.get("thresholds");
    const answer = this.model.get("_answer");
    if (!this.live) return { ...this.snapToKnown({ gamma, thresholds }, answer), kernel: "none" };
    const isCurrent =
      answer.rejection.gamma === gamma &&
      answer.statements.length === thresholds.length &&
      answer.statements.every((statement, i) => statement.threshold === thresholds[i]);
    if (!isCurrent && !this.silent && this.delivered) {
      // A drag ends on a stop, and the engine's answer for each stop is already here.
      const known = this.snapToKnown({ gamma, thresholds }, answer);
      if (known.gamma === gamma && known.thresholds.every((t, i) => t === thresholds[i])) {
        return { ...known, kernel: "pending" };
      }
    }
    if (isCurrent || !this.silent) {
      return {
        gamma,
        thresholds,
        answer,
        dragging: this.dragging,
        kernel: isCurrent ? "current" : "pending",
      };
    }
    return this.snapToKnown({ gamma, thresholds }, answer);
  }

  set(markers: Partial<Markers>): void {
    this.delivered = false;
    if (Object.keys(markers).length) this.moves++;
    if (markers.gamma !== undefined) this.model.set("gamma", markers.gamma);
    if (markers.thresholds !== undefined) this.model.set("thresholds", markers.thresholds);
    if (this.live && !save(this.model)) this.silent = true;
    this.publish();
  }

  /** With no markers, this only tells the kernel that the pointer holds something. */
  drag(markers: Partial<Markers>): void {
    this.held = { ...this.held, ...markers };
    this.dragging = true;
    this.model.set("_dragging", true);
    this.set(markers);
  }

  release(): void {
    const held = this.held;
    this.held = {};
    this.dragging = false;
    this.model.set("_dragging", false);
    this.set(held);
    // The host holds a trait back while an earlier one is unanswered, but not a message.
    if (this.deliver && Object.keys(held).length && this.snapshot.kernel !== "current") {
      this.deliver(held);
      this.delivered = true;
      this.publish();
    }
  }

  /**
   * Resolves once the kernel has this view's markers, however long it is busy: the host holds their
   * last change back until then. It gives false if they are moved again first.
   */
  answered(): Promise<boolean> {
    const moves = this.moves;
    return new Promise((resolve) => {
      const check = ({ kernel }: Snapshot) => {
        if (moves === this.moves && (kernel === "pending" || kernel === "silent")) return;
        this.listeners.delete(check);
        resolve(moves === this.moves);
      };
      this.listeners.add(check);
      check(this.snapshot);
    });
  }

  /** Sets a trait after a request that changed something: marimo reruns cells only for those. */
  announce(): void {
    this.model.set("_replied", Math.random().toString(36));
    this.set({});
  }

  publish(): void {
    const snapshot = this.snapshot;
    if (snapshot.kernel === "current") {
      window.clearTimeout(this.timer);
      this.timer = undefined;
    } else if (snapshot.kernel === "pending") {
      this.timer ??= window.setTimeout(() => {
        this.silent = true;
        this.publish();
      }, PATIENCE_MS);
    }
    for (const listener of this.listeners) listener(snapshot);
  }

  private stopWaiting(): void {
    window.clearTimeout(this.timer);
    this.timer = undefined;
    this.silent = false;
  }

  /** Moves each marker to the nearest value for which the engine has already given numbers. */
  private snapToKnown(markers: Markers, last: Answer): Snapshot {
    const rejections = [last.rejection, ...this.scene.gammaStops];
    const rejection =
      least(rejections, (known) => Math.abs(known.gamma - markers.gamma)) ?? last.rejection;
    const known = [...last.statements, ...this.scene.thresholdStops];
    const statements = markers.thresholds.flatMap(
      (t) => least(known, (statement) => Math.abs(statement.threshold - t)) ?? [],
    );
    return {
      gamma: rejection.gamma,
      thresholds: statements.map((statement) => statement.threshold),
      answer: { ...last, rejection, statements },
      dragging: this.dragging,
      kernel: "silent",
      isSnapped:
        rejection.gamma !== markers.gamma ||
        statements.some((statement, i) => statement.threshold !== markers.thresholds[i]),
    };
  }
}
