// Reads what `page_routes.py` and `codec.py` write.

const ARRAYS = { "<f8": Float64Array, "<f4": Float32Array, "<i4": Int32Array, "|i1": Int8Array };

export async function* framesOf(response) {
  const reader = response.body.getReader();
  let bytes = new Uint8Array(0);
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const joined = new Uint8Array(bytes.length + part.value.length);
    joined.set(bytes);
    joined.set(part.value, bytes.length);
    bytes = joined;
    while (bytes.length >= 4 && bytes.length >= 4 + lengthOf(bytes)) {
      const end = 4 + lengthOf(bytes);
      yield unpack(bytes.slice(4, end));
      bytes = bytes.subarray(end);
    }
  }
}

const lengthOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);

function unpack(bytes) {
  const start = 4 + lengthOf(bytes);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), (_, item) => {
    if (!item?.$) return item;
    const [type, shape, offset] = item.$;
    const flat = new ARRAYS[type](
      bytes.buffer,
      start + offset,
      shape.reduce((a, b) => a * b),
    );
    if (shape.length === 1) return flat;
    return Array.from({ length: shape[0] }, (_, row) => flat.subarray(row * shape[1], (row + 1) * shape[1]));
  });
}
