// What the other scripts share. Text enters the page only as text nodes, never as markup.
"use strict";

function byId(id) {
  return document.getElementById(id);
}

function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function formatted(number) {
  if (number === null) {
    return "–";
  }
  if (number !== 0 && Math.abs(number) < 1e-4) {
    return number.toExponential(2);
  }
  if (Math.abs(number) >= 1000) {
    return Math.round(number).toLocaleString("en");
  }
  return String(Number(number.toPrecision(4)));
}

// The lowest and the highest of some numbers, among which null is a missing one.
function extentOf(numbers) {
  let low = Infinity;
  let high = -Infinity;
  for (const number of numbers) {
    if (number !== null) {
      low = Math.min(low, number);
      high = Math.max(high, number);
    }
  }
  return { low, high, isEmpty: low > high };
}

// Where a number lies in an extent, from 0 to 1.
function shareOf(number, extent) {
  if (extent.low === extent.high) {
    return 0.5;
  }
  return (number - extent.low) / (extent.high - extent.low);
}
