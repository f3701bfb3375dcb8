// The images' cards: a page of them at a time, those of one well, and a picture enlarged.

class Gallery {
  constructor() {
    const main = document.querySelector("main");
    this.cards = Array.from(main.children);
    this.pageSize = Number(main.dataset.pageSize);
    this.shown = this.cards.slice(0, this.pageSize);
    this.chosen = null; // the cards of the well or the dot that was clicked
    byId("standing").addEventListener("change", () => this.filter());
    byId("search").addEventListener("input", () => this.filter());
    byId("chosen").addEventListener("click", () => this.choose(null));
    byId("previous").addEventListener("click", () => this.turn(-1));
    byId("next").addEventListener("click", () => this.turn(1));
    this.filter();
  }

  isDoubtful(replicate) {
    return replicate.cards.some((card) => this.cards[card].matches(".failed, .unusual, .noted"));
  }

  // Show the images of a replicate, or with null those of all.
  choose(replicate) {
    this.chosen = null;
    if (replicate !== null) {
      this.chosen = replicate.cards.map((card) => this.cards[card]);
      byId("chosen").textContent = replicate.title;
    }
    byId("chosen").hidden = replicate === null;
    byId("standing").value = "";
    byId("search").value = "";
    this.filter();
    byId("images").scrollIntoView();
  }

  filter() {
    this.matching = this.chosen ?? this.cards;
    const classes = byId("standing").value;
    if (classes) {
      const isWanted = (card) => classes.split(" ").some((name) => card.classList.contains(name));
      this.matching = this.matching.filter(isWanted);
    }
    const sought = byId("search").value.trim().toLowerCase();
    if (sought) {
      const says = (line) => line.textContent.toLowerCase().includes(sought);
      const isFound = (card) => Array.from(card.querySelectorAll("h3, .columns")).some(says);
      this.matching = this.matching.filter(isFound);
    }
    this.showFrom(0);
  }

  turn(pages) {
    this.showFrom(this.first + pages * this.pageSize);
    byId("images").scrollIntoView();
  }

  showFrom(first) {
    for (const card of this.shown) {
      card.hidden = true;
    }
    this.first = first;
    this.shown = this.matching.slice(first, first + this.pageSize);
    for (const card of this.shown) {
      card.hidden = false;
    }
    const last = first + this.shown.length;
    byId("range").textContent = `${first + 1}–${last} of ${this.matching.length}`;
    if (last === 0) {
      byId("range").textContent = "No image";
    }
    byId("previous").disabled = first === 0;
    byId("next").disabled = last === this.matching.length;
  }
}

class Enlargement {
  constructor() {
    this.dialog = byId("enlarged");
    const main = document.querySelector("main");
    main.addEventListener("click", (event) => this.open(event.target));
    main.addEventListener("keydown", (event) => {
      if (event.key === "Enter") {
        event.preventDefault(); // or the same key would press Close
        this.open(event.target);
      }
    });
    this.dialog.addEventListener("click", () => this.dialog.close());
    this.dialog.addEventListener("keydown", (event) => {
      if (event.key === "ArrowLeft") {
        this.step(-1);
      } else if (event.key === "ArrowRight") {
        this.step(1);
      }
    });
  }

  open(target) {
    if (target.matches("img")) {
      this.show(target);
      this.dialog.showModal();
    }
  }

  step(offset) {
    const pictures = Array.from(document.querySelectorAll("article:not([hidden]) img"));
    this.show(pictures[pictures.indexOf(this.picture) + offset] ?? this.picture);
  }

  show(picture) {
    this.picture = picture;
    const headings = [
      picture.closest("article").querySelector("h3"),
      picture.closest("section").querySelector("h4"),
    ];
    const names = headings.filter(Boolean).map((heading) => heading.textContent);
    this.dialog.querySelector("strong").textContent = names.join(" · ");
    this.dialog.querySelector("img").src = picture.src;
  }
}

const gallery = new Gallery();
new Enlargement();
