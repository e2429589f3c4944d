"""The page that follows a run."""

from isarlab.reports._html import Page

_BODY = """
<p><progress id="bar" style="width: 100%"></progress></p>
<p id="status" role="status">Waiting for the first sweep.</p>
<p id="faults" class="note" hidden></p>
<img id="profile" alt="The latest range profile" hidden>
<img id="image" alt="The image so far" hidden>
<script>
const byId = (id) => document.getElementById(id);
let drawing = false;

async function draw() {
  drawing = true;
  try {
    for (const id of ["profile", "image"]) {
      const reply = await fetch(`/${id}.png`);
      if (!reply.ok) continue;
      const old = byId(id).src;
      byId(id).src = URL.createObjectURL(await reply.blob());
      byId(id).hidden = false;
      URL.revokeObjectURL(old);
    }
  } catch {
    // The status line tells of a run that has ended.
  }
  drawing = false;
}

async function follow() {
  try {
    const run = await (await fetch("/status")).json();
    if (run.total) {
      Object.assign(byId("bar"), {max: run.total, value: run.done});
      const left = run.left_s < 120 ? `${Math.round(run.left_s)} s` : `${Math.round(run.left_s / 60)} min`;
      const count = `${run.done} of ${run.total} sweeps`;
      byId("status").textContent = run.left_s === null ? count : `${count}; about ${left} left`;
      byId("faults").textContent = `Recovered from: ${run.faults.join(". ")}`;
      byId("faults").hidden = !run.faults.length;
    }
    if (run.done && !drawing) draw();
    setTimeout(follow, 1000);
  } catch {
    byId("status").textContent = "The run has ended. Its terminal says how.";
  }
}
follow();
</script>
"""


def live_page(title: str) -> bytes:
    page = Page(title)
    page.markup(_BODY)
    return page.render()
