// Offers the channels of the chosen EDF or BDF file, from its header, before it is uploaded.

const FIXED_BYTES = 256;
const LABEL_BYTES = 16;

async function channelsOf(file) {
  const bytes = async (start, count) => file.slice(start, start + count).arrayBuffer();
  const text = (buffer) => new TextDecoder().decode(buffer).replace(/[\s\0]+/g, " ").trim();
  const count = Number(text(await bytes(FIXED_BYTES - 4, 4))) || 0;
  const labels = await bytes(FIXED_BYTES, count * LABEL_BYTES);
  const seen = new Map();
  const names = [];
  for (let at = 0; at < labels.byteLength; at += LABEL_BYTES) {
    const label = text(labels.slice(at, at + LABEL_BYTES)) || "unnamed";
    const times = (seen.get(label.toLowerCase()) ?? 0) + 1;
    seen.set(label.toLowerCase(), times);
    if (!/^[EB]DF Annotations$/.test(label)) names.push(times > 1 ? `${label} #${times}` : label);
  }
  return names;
}

document.getElementById("id_file")?.addEventListener("change", async ({ target }) => {
  const [file] = target.files;
  const names = /\.[eb]df$/i.test(file?.name) ? await channelsOf(file) : [];
  const { channel } = target.form.elements;
  channel.list.replaceChildren(...names.map((name) => new Option(name)));
  channel.required = names.length > 1;
  channel.placeholder = names.length > 1 ? `One of ${names.length}, such as ${names[0]}` : "";
  if (names.length && !names.includes(channel.value)) channel.value = names.length === 1 ? names[0] : "";
});
