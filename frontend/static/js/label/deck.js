// The unanswered plots that this page holds: the one to show, and two loaded behind it.
import { send } from "../api.js";

const SIZE = 3;
const RETRY_MS = 3000;

export class Deck {
  cards = [];
  reason = null; // why the server had no more: finished, leased or holding
  failure = null;
  #filling = false;
  #again = false;
  #retry;

  // `unsent()` lists the assignments answered here that the server has not acknowledged.
  constructor({ url, unsent, changed }) {
    Object.assign(this, { url, unsent, changed });
  }

  async fill() {
    this.#again = true;
    if (this.#filling) return;
    this.#filling = true;
    clearTimeout(this.#retry);
    while (this.#again && this.cards.length < SIZE) {
      this.#again = false;
      await this.#fetch();
      this.changed();
    }
    this.#filling = false;
    if (!this.cards.length && this.reason !== "finished") {
      this.#retry = setTimeout(() => this.fill(), RETRY_MS);
    }
  }

  async #fetch() {
    const holding = [...this.cards.map((card) => card.assignment), ...this.unsent()];
    const reply = await send("POST", this.url, { holding });
    this.failure = [200, 204].includes(reply.status) ? null : reply;
    this.reason = reply.status === 204 ? reply.headers.get("Edgeworth-Reason") : null;
    if (reply.status === 200) {
      this.cards.push(reply.data);
      this.#again = true;
    }
  }
}
