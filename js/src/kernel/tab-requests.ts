/** A tab's requests to the kernel, with a note for when one is slow or refused. */

import { html, setText } from "../base/dom";
import type { Channel, Reply } from "./channel";
import type { MarkerStore } from "./marker-store";
import { PATIENCE_MS, WAITING } from "./model";

/** A reply can be lost with the connection, and must not hold back later requests for ever. */
const GIVE_WAY_MS = 10_000;
const REST_MS = 100;

export class TabRequests {
  readonly note = html("div", { class: "mfdp-kernel-note", "aria-live": "polite" });
  /** For each name that is on its way: when it left, and the request to send after it. */
  private readonly queues = new Map<string, { since: number; next?: object }>();
  private underWay = 0;

  constructor(
    private readonly channel: Channel,
    private readonly store: Pick<MarkerStore, "announce">,
  ) {}

  /** Resolves with the reply, or with nothing if the kernel refused; the note then says why. */
  private async send<Body = unknown>(name: string, body: object = {}): Promise<Body | undefined> {
    const timer = window.setTimeout(() => setText(this.note, WAITING), PATIENCE_MS);
    this.count(1);
    try {
      const reply = await this.channel.request<Body>(name, body);
      setText(this.note, "");
      return reply.body;
    } catch (error) {
      setText(this.note, (error as Error).message);
      return undefined;
    } finally {
      window.clearTimeout(timer);
      this.count(-1);
    }
  }

  /** For a request that changes what Python sees. */
  async change<Body = unknown>(name: string, body: object = {}): Promise<Body | undefined> {
    const reply = await this.send<Body>(name, body);
    if (reply !== undefined) this.store.announce();
    return reply;
  }

  /** For a stream of requests: one is under way at a time, and of those that wait only the last. */
  async latest(name: string, body: object, how: "send" | "change" = "send"): Promise<void> {
    const ahead = this.queues.get(name);
    if (ahead && performance.now() - ahead.since < GIVE_WAY_MS) {
      ahead.next = body;
      return;
    }
    const queue: { since: number; next?: object } = { since: performance.now() };
    this.queues.set(name, queue);
    await this[how](name, body);
    if (this.queues.get(name) !== queue) return;
    this.queues.delete(name);
    if (queue.next) await this.latest(name, queue.next, how);
  }

  /**
   * For what only adds detail, so a slow kernel is not remarked on. The function returned asks
   * once the pointer has rested; it shows only the last answer, and given nothing it shows none.
   */
  detail<Body>(name: string, show: (reply: Reply<Body>) => void): (body?: object) => void {
    let timer: number | undefined;
    return (body) => {
      window.clearTimeout(timer);
      timer = undefined;
      if (!body) return;
      const mine = window.setTimeout(async () => {
        const reply = await this.channel.request<Body>(name, body).catch(() => undefined);
        if (reply && timer === mine) show(reply);
      }, REST_MS);
      timer = mine;
    };
  }

  /** While this is true, the kernel's state is behind what the user has asked for. */
  isSending(name: string): boolean {
    return this.queues.has(name);
  }

  /** Whether a later request waits behind the one that is being answered. */
  hasWaiting(name: string): boolean {
    return Boolean(this.queues.get(name)?.next);
  }

  private count(change: number): void {
    this.underWay += change;
    this.note.parentElement?.toggleAttribute("data-waiting", this.underWay > 0);
  }
}
