// Two sheets, one on show. The next plot is drawn behind it, so that a key only has to swap them.
export class Easel {
  #front;
  #back;

  // `draw(element, card)` returns a promise.
  constructor(frame, draw) {
    const sheet = () => ({ element: frame.appendChild(document.createElement("div")) });
    [this.#front, this.#back] = [sheet(), sheet()];
    this.draw = draw;
  }

  prepare(card) {
    const back = this.#back;
    if (back.card !== card) Object.assign(back, { card, drawn: this.draw(back.element, card) });
  }

  show(card) {
    this.prepare(card);
    [this.#front, this.#back] = [this.#back, this.#front];
    this.#front.element.classList.add("front");
    this.#back.element.classList.remove("front");
    return this.#front.drawn;
  }

  redraw() {
    for (const { element, card } of [this.#front, this.#back]) if (card) this.draw(element, card);
  }
}
