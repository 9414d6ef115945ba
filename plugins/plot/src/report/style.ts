export const STYLE = `
:root { color: #1f2937; background: #f3f4f6; font: 14px/1.5 system-ui, sans-serif; }
body { margin: 0; }
main { max-width: 1090px; margin: 0 auto; padding: 24px 16px 48px; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 0 0 8px; font-size: 17px; }
h3 { margin: 20px 0 6px; font-size: 14px; }
p { margin: 2px 0; }
section { margin-top: 16px; padding: 16px 20px; background: white; border: 1px solid #e5e7eb; border-radius: 8px; }
code, pre, .tag, .branch { font-family: ui-monospace, 'DejaVu Sans Mono', monospace; }
code, pre { font-size: 13px; }
.faint, .branch, th { color: #6b7280; }
.good { --ink: #166534; --paper: #dcfce7; }
.bad { --ink: #b91c1c; --paper: #fee2e2; }
.busy { --ink: #1d4ed8; --paper: #dbeafe; }
.idle { --ink: #4b5563; --paper: #e5e7eb; }
.standing { margin-top: 12px; padding: 10px 16px; background: var(--paper);
  border-left: 4px solid var(--ink); border-radius: 4px; font-variant-numeric: tabular-nums; }
.standing strong { color: var(--ink); font-size: 15px; }
.tag { display: inline-block; margin-right: 4px; padding: 0 6px; color: var(--ink); background: var(--paper); border-radius: 4px; font-size: 12px; }
.charts { display: flex; flex-wrap: wrap; }
figure { margin: 0 0 8px; max-width: 100%; }
figure svg { display: block; max-width: 100%; height: auto; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; overflow-wrap: break-word; }
th, td { padding: 4px 12px 4px 0; text-align: left; border-bottom: 1px solid #eef0f3; }
th { font-size: 12px; }
.number, .share { white-space: nowrap; font-variant-numeric: tabular-nums; }
.number { padding: 4px 0 4px 12px; text-align: right; }
.branch { white-space: pre; }
.bar { fill: #2f62c9; background: #eef0f3; }
.tree { margin-top: -8px; padding-top: 0; border-top: 0; border-radius: 0 0 8px 8px; font-size: 13px; }
.tree h3 { margin-top: 0; padding-top: 4px; }
summary { font-weight: 600; cursor: pointer; }
details details { margin: 4px 0 0 4px; padding-left: 14px; border-left: 2px solid #e5e7eb; }
.details { margin-left: 18px; white-space: pre-wrap; }
`;
