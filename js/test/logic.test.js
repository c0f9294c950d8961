/** The front end's own logic, with no browser. `npm test` bundles and runs it. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { formatBrief, formatPercent, parseNumber } from "../src/base/format";
import { shortcutOf } from "../src/base/keys";
import { countAxis, thresholdAxis } from "../src/charts/axes";
import { stopAfter, stopNear } from "../src/controls/stops";
import { MarkerStore } from "../src/kernel/marker-store";
import { savedModel } from "../src/kernel/saved-model";
import { keptStyle } from "../src/overview/set-styles";
import { pairIndex } from "../src/tabs/contrasts/pairs";
import { exactlyPlaced, fromWindow, seenIn, WHOLE } from "../src/tabs/volcano/dots";
import { around, NamePlaces } from "../src/tabs/volcano/name-places";
import { xAxis, yAxis } from "../src/tabs/volcano/volcano-axes";

globalThis.window = globalThis;
const near = (found, expected) => assert.ok(Math.abs(found - expected) < 1e-9, `${found}`);

test("numbers are read as typed, and shown without passing for others", () => {
  assert.deepEqual(["0,05", "5e-2", "1.1%", " .5 "].map(parseNumber), [0.05, 0.05, 0.011, 0.5]);
  assert.ok(["", "1e", "0x1", "1 2"].map(parseNumber).every(Number.isNaN));
  assert.deepEqual([0.123, 0.1234, 5e-8].map(formatBrief), ["0.123", "≈ 0.123", "5e-8"]);
  assert.deepEqual([0, 0.0001, 0.9995].map(formatPercent), ["0%", "0.01%", "99.95%"]);
});

test("a threshold axis is even in the logarithm, and says what sits on its edge", () => {
  const scene = { tRange: [0, 0.1], logEdge: 1e-5, labels: {} };
  const { position, ticks } = thresholdAxis(scene, "log", 400);
  for (const [t, pixel] of [
    [0, 0],
    [1e-5, 0],
    [1e-3, 200],
    [0.1, 400],
  ])
    near(position(t), pixel);
  assert.equal(ticks[0].text, "≤ 10");
  near(thresholdAxis(scene, "linear", 400).position(0.025), 100);
});

test("a count axis has room for 0, or else says that smaller counts sit on its edge", () => {
  const from = (logCountTicks) => countAxis({ largestCount: 999, logCountTicks }, "log", 112);
  near(from([0, 10]).position(0), 112);
  near(from([0, 10]).position(999), 12);
  assert.deepEqual(
    from([10, 100]).ticks.map((tick) => tick.text),
    ["≤ 10", "100"],
  );
  near(from([10, 100]).position(3), 112);
});

test("a drag snaps to the roundest stop that is near, and keys go stop by stop", () => {
  const stops = [0.048, 0.049, 0.05, 0.051, 0.06];
  assert.equal(
    stopNear(stops, (stop) => 1000 * stop, 49),
    0.05,
  );
  assert.equal(
    stopNear(stops, (stop) => 10_000 * stop, 490),
    0.049,
  );
  assert.equal(
    stopNear(stops, (stop) => 1000 * stop, 999),
    0.06,
  );
  const moved = [1, -1, 10, Number.NEGATIVE_INFINITY].map((n) => stopAfter(stops, 0.0495, n));
  assert.deepEqual(moved, [0.05, 0.049, 0.06, 0.048]);
});

const VOLCANO = {
  x: { kind: "effect", domain: [-2, 2], span: [0, 1], chromosomes: [] },
  y: { decades: 10, power: 1, span: [0, 1], beyond: 0 },
};
const WINDOW = { left: 0.5, right: 0.75, bottom: 0.1, top: 0.3 };

test("a zoomed volcano places values, and knows those that are out of view", () => {
  const [x, y] = [xAxis(VOLCANO, WINDOW, 100), yAxis(VOLCANO, WINDOW, 100)];
  near(x.position(0.25), 25);
  near(y.position(1e-2), 50);
  assert.deepEqual([-1, 0.5, 1.5].map(x.beyond), [-1, 0, 1]);
  assert.deepEqual([1e-4, 1e-2, 0.5].map(y.beyond), [-1, 0, 1]);
  const [dot, ...others] = seenIn(WINDOW, [
    { x: 0.6, y: 0.25 },
    { x: 0.4, y: 0.25 },
  ]);
  assert.deepEqual(others, []);
  near(fromWindow(dot, WINDOW).x, 0.6);
  near(dot.y, 0.75);
});

test("a variant lies on its own position, however far the zoom goes", () => {
  const x = { kind: "genome", domain: [0, 3e9], span: [0.015, 0.985], chromosomes: [] };
  const [dot] = exactlyPlaced({ x }, [{ x: 0.5, across: 1_032_014_112 }]);
  near(dot.x, xAxis({ x }, WHOLE, 1).position(1_032_014_112));
});

test("names stay in the plot, and cover neither each other nor their points", () => {
  const points = Array.from({ length: 12 }, (_, i) => [380 + (i % 3) * 6, 10 + i * 4]);
  const places = new NamePlaces([400, 300], points.map(around), []);
  const boxes = points.flatMap((point) => places.take(point, 50, true) ?? []).map(({ box }) => box);
  assert.equal(boxes.length, 12);
  for (const a of boxes) {
    assert.ok(a[0] >= 0 && a[1] >= 0 && a[2] <= 400 && a[3] <= 300);
    for (const b of [...boxes.filter((other) => other !== a), ...points.map(around)]) {
      assert.ok(a[2] <= b[0] || b[2] <= a[0] || a[3] <= b[1] || b[3] <= a[1]);
    }
  }
  assert.equal(new NamePlaces([40, 40], [], []).take([20, 20], 50, true), undefined);
});

test("twenty kept selections each look different", () => {
  const looks = Array.from({ length: 20 }, (_, style) => JSON.stringify(keptStyle(style)));
  assert.equal(new Set(looks).size, 20);
});

test("the usual keys undo, redo and save", () => {
  const pressed = [
    [{ key: "z", ctrlKey: true }, "undo"],
    [{ key: "Z", metaKey: true, shiftKey: true }, "redo"],
    [{ key: "y", ctrlKey: true }, "redo"],
    [{ key: "s", metaKey: true }, "save"],
    [{ key: "z" }, undefined],
    // AltGr, with which some keyboards type letters.
    [{ key: "z", ctrlKey: true, altKey: true }, undefined],
  ];
  for (const [keys, meant] of pressed) assert.equal(shortcutOf(keys), meant);
});

function store(live) {
  const answer = (gamma) => ({ rejection: { gamma }, statements: [] });
  const model = savedModel(JSON.stringify({ gamma: 0.05, thresholds: [], _answer: answer(0.05) }));
  model.save_changes = () => {};
  const scene = { gammaStops: [{ gamma: 0.05 }, { gamma: 0.12 }], thresholdStops: [] };
  const markers = new MarkerStore(model, scene, new AbortController().signal, live);
  return [markers, (gamma) => model.set("_answer", answer(gamma))];
}

test("an undo waits for the change that it takes back", async () => {
  const [markers, answer] = store(true);
  markers.set({ gamma: 0.2 });
  let hasGone = false;
  const undone = markers.answered().then(() => {
    hasGone = true;
  });
  await new Promise(setImmediate);
  assert.equal(hasGone, false);
  answer(0.2);
  await undone;
});

test("with no kernel a marker snaps, and says so", () => {
  const [markers] = store(false);
  markers.set({ gamma: 0.123 });
  assert.deepEqual([markers.snapshot.gamma, markers.snapshot.isSnapped], [0.12, true]);
  markers.set({ gamma: 0.12 });
  assert.equal(markers.snapshot.isSnapped, false);
});

test("a cell of the overlaps finds its pair, from either side of the diagonal", () => {
  const pairs = ["01", "02", "03", "12", "13", "23"];
  for (const [index, pair] of pairs.entries()) {
    const [first, second] = [...pair].map(Number);
    assert.deepEqual([pairIndex(first, second, 4), pairIndex(second, first, 4)], [index, index]);
  }
});
