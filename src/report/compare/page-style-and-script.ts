// The page's own style and script. The page allows these two by their hashes, and nothing else.
export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2330; --soft: #5b6575; --line: #dde2ea; --page: #f6f7f9; --card: #fff;
  --good: #17693b; --good-bg: #e3f5ea; --bad: #b3261e; --bad-bg: #fdeae8; --warn: #845400; --warn-bg: #fdf2d7; }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ef; --soft: #9aa4b4; --line: #323a48; --page: #12161d;
  --card: #1a202a; --good: #6fd69a; --good-bg: #15301f; --bad: #ff9b92; --bad-bg: #3b1c1a; --warn: #f0c05a; --warn-bg: #362b10; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; padding: 24px 28px 48px; max-width: 1180px; background: var(--page); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
code, pre { font: 12.5px/1.5 ui-monospace, "DejaVu Sans Mono", monospace; }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 22px 0 8px; font-size: 15px; }
h3 { margin: 0; font-size: 14px; }
p { margin: 4px 0; }
.soft { color: var(--soft); font-weight: normal; }
.good { color: var(--good); } .bad { color: var(--bad); }
.ladder { display: grid; grid-template-columns: repeat(5, 1fr); gap: 8px; margin: 14px 0 0; padding: 0; list-style: none; }
.ladder li { padding: 8px 12px; border-radius: 8px; background: var(--bad-bg); font-size: 12.5px; }
.ladder li.same { background: var(--good-bg); }
.ladder li.asked { outline: 2px solid var(--ink); outline-offset: -2px; }
.ladder b { display: block; font-size: 14px; }
.card { margin: 0 0 10px; border: 1px solid var(--line); border-radius: 8px; background: var(--card); overflow: hidden; }
table { width: 100%; border-collapse: collapse; table-layout: fixed; }
th, td { padding: 4px 12px; text-align: left; vertical-align: top; }
td { border-top: 1px solid var(--line); }
.stack td { white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.stack .state { width: 116px; text-align: center; }
.stack .soft { display: inline-block; min-width: 22px; }
.stack .size { float: right; margin-left: 8px; font-size: 12px; line-height: 21px; }
.tag { padding: 1px 9px; border-radius: 10px; font-size: 12px; font-weight: 600; white-space: nowrap;
  color: var(--good); background: var(--good-bg); }
.tag.unexplained, .tag.different { color: var(--bad); background: var(--bad-bg); }
.tag.likely, .tag.unpaired { color: var(--warn); background: var(--warn-bg); }
.bar { display: flex; gap: 12px; align-items: baseline; justify-content: space-between; margin-bottom: 4px; }
input { width: min(380px, 55%); padding: 6px 10px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--card); color: inherit; font: inherit; }
.cause header { display: flex; gap: 10px; align-items: baseline; padding: 8px 12px; }
.cause header code { margin-left: auto; white-space: nowrap; }
.line, .fix, .more { padding: 5px 12px; border-top: 1px solid var(--line); }
.cells { display: grid; grid-template-columns: 34fr 30fr 36fr; gap: 14px; }
.cells code { white-space: pre-wrap; }
.fix { display: flex; gap: 12px; background: var(--page); }
.fix b { flex: none; }
pre { margin: 0; white-space: pre-wrap; }
.fix pre { user-select: all; }
summary { cursor: pointer; color: var(--soft); font-size: 12.5px; }
details pre { margin: 4px 0; border: 1px solid var(--line); border-radius: 6px; }
details pre span { display: block; padding: 0 8px; }
.add { background: var(--good-bg); } .remove { background: var(--bad-bg); }
.warning { margin: 8px 0; padding: 6px 12px; border-radius: 8px; color: var(--warn); background: var(--warn-bg); }
@media (max-width: 720px) { body { padding: 14px; } .ladder, .cells { grid-template-columns: 1fr; gap: 4px; } }
`;

export const SCRIPT = `
const filter = document.getElementById('filter');
filter?.addEventListener('input', () => {
  const words = filter.value.toLowerCase().split(/\\s+/).filter(Boolean);
  let shown = 0;
  for (const cause of document.querySelectorAll('.cause')) {
    const heading = cause.querySelector('header').textContent;
    const before = shown;
    for (const line of cause.querySelectorAll('.line')) {
      const text = (heading + ' ' + line.querySelector('.cells').textContent).toLowerCase();
      line.hidden = !words.every((word) => text.includes(word));
      if (!line.hidden) shown++;
    }
    cause.hidden = shown === before;
  }
  document.getElementById('nothing').hidden = shown > 0;
});
`;
