// Makes what the browser writes follow the convention in window.invmodelsNumbers.
if (!Object.hasOwn(navigator, "languages")) {
  // Streamlit's "localized" and "percent" formats read this, and take no locale from the server.
  Object.defineProperty(navigator, "languages", { get: () => [window.invmodelsNumbers.locale] });

  // A grid copies a number with a decimal point, and 1.645 would be pasted as a thousand and more.
  // It formats each number as it copies it, which tells numbers from codes that look like them.
  const { NumberFormat } = Intl;
  const giveMark = ({ clipboardData: clipboard }) => {
    const numbers = new Set();
    Intl.NumberFormat = class extends NumberFormat {
      format(number) {
        numbers.add(String(number));
        return super.format(number);
      }
    };
    setTimeout(() => (Intl.NumberFormat = NumberFormat));
    const put = clipboard.setData.bind(clipboard);
    const turn = (cell) => (numbers.has(cell) ? cell.replace(".", window.invmodelsNumbers.mark) : cell);
    clipboard.setData = (type, cells) => put(type, cells.replace(/[^\t\n"\x3c\x3e]+/g, turn));
  };
  window.addEventListener("copy", giveMark, true);
}
