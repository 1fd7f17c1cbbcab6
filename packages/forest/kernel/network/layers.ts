// The arithmetic of a small network, on a batch of rows in single precision. Every width is a multiple of eight, and
// every sum runs in a fixed order, so the bits are the same everywhere.

/**
 * Sets the `height` by `width` matrix `target` to the product of `left` and the `inner` by `width` matrix `right`. The
 * cells of `left` lie `down` bytes apart within a column and `along` within a row, so it may be read transposed.
 */
export function multiply(
  target: usize,
  left: usize,
  down: u32,
  along: u32,
  right: usize,
  height: u32,
  inner: u32,
  width: u32,
): void {
  const stride = width << 2;
  // A tile of four rows by eight columns stays in registers.
  for (let row: u32 = 0; row < height; row += 4) {
    const second = down;
    const third = down << 1;
    const fourth = second + third;
    for (let column: u32 = 0; column < stride; column += 32) {
      let a0 = f32x4.splat(0);
      let a1 = a0;
      let b0 = a0;
      let b1 = a0;
      let c0 = a0;
      let c1 = a0;
      let d0 = a0;
      let d1 = a0;
      let cell = left + row * down;
      for (let other = right + column, end = other + inner * stride; other < end; other += stride, cell += along) {
        const low = v128.load(other);
        const high = v128.load(other, 16);
        let factor = v128.load32_splat(cell);
        a0 = f32x4.add(a0, f32x4.mul(factor, low));
        a1 = f32x4.add(a1, f32x4.mul(factor, high));
        factor = v128.load32_splat(cell + second);
        b0 = f32x4.add(b0, f32x4.mul(factor, low));
        b1 = f32x4.add(b1, f32x4.mul(factor, high));
        factor = v128.load32_splat(cell + third);
        c0 = f32x4.add(c0, f32x4.mul(factor, low));
        c1 = f32x4.add(c1, f32x4.mul(factor, high));
        factor = v128.load32_splat(cell + fourth);
        d0 = f32x4.add(d0, f32x4.mul(factor, low));
        d1 = f32x4.add(d1, f32x4.mul(factor, high));
      }
      const corner = target + row * stride + column;
      v128.store(corner, a0);
      v128.store(corner, a1, 16);
      v128.store(corner + stride, b0);
      v128.store(corner + stride, b1, 16);
      v128.store(corner + stride * 2, c0);
      v128.store(corner + stride * 2, c1, 16);
      v128.store(corner + stride * 3, d0);
      v128.store(corner + stride * 3, d1, 16);
    }
  }
}

export function transpose(target: usize, source: usize, height: u32, width: u32): void {
  for (let row: u32 = 0; row < height; row++) {
    for (let column: u32 = 0; column < width; column++)
      store<f32>(target + ((column * height + row) << 2), load<f32>(source + ((row * width + column) << 2)));
  }
}

/** Adds the biases, and bends each value as a ramp with a rounded corner does. `slopes` gets the derivatives. */
export function activate(values: usize, slopes: usize, biases: usize, height: u32, width: u32): void {
  const half = f32x4.splat(0.5);
  const rounding = f32x4.splat(0.25);
  for (let row: u32 = 0, cell: usize = 0; row < height; row++) {
    for (let column: usize = 0; column < width << 2; column += 16, cell += 16) {
      const value = f32x4.add(v128.load(values + cell), v128.load(biases + column));
      const root = f32x4.sqrt(f32x4.add(f32x4.mul(value, value), rounding));
      const ramp = f32x4.mul(half, f32x4.add(value, root));
      v128.store(values + cell, f32x4.sub(ramp, rounding));
      v128.store(slopes + cell, f32x4.div(ramp, root));
    }
  }
}

/** Takes gradients back through `activate`, in place, and sets the gradients of the biases. */
export function deactivate(gradients: usize, slopes: usize, ofBiases: usize, height: u32, width: u32): void {
  memory.fill(ofBiases, 0, width << 2);
  for (let row: u32 = 0, cell: usize = 0; row < height; row++) {
    for (let column: usize = 0; column < width << 2; column += 16, cell += 16) {
      const gradient = f32x4.mul(v128.load(gradients + cell), v128.load(slopes + cell));
      v128.store(gradients + cell, gradient);
      v128.store(ofBiases + column, f32x4.add(v128.load(ofBiases + column), gradient));
    }
  }
}

/**
 * Makes a step of Kingma and Ba's Adam on `count` weights, and clears their gradients. The running means of the
 * gradients and of their squares lie `apart` and twice as many bytes after the weights.
 */
export function stepAdam(weights: usize, gradients: usize, apart: usize, count: u32, rate: f32, decay: f32): void {
  for (let cell: usize = 0; cell < count << 2; cell += 16) {
    const at = weights + cell;
    // The small terms keep the running means from sinking to numbers so tiny that processors slow down on them.
    const gradient = f32x4.add(v128.load(gradients + cell), f32x4.splat(1e-15));
    const mean = f32x4.add(f32x4.mul(v128.load(at + apart), f32x4.splat(0.9)), f32x4.mul(gradient, f32x4.splat(0.1)));
    const square = f32x4.add(
      f32x4.mul(v128.load(at + apart * 2), f32x4.splat(0.99)),
      f32x4.mul(f32x4.mul(gradient, gradient), f32x4.splat(0.01)),
    );
    const direction = f32x4.div(mean, f32x4.add(f32x4.sqrt(square), f32x4.splat(1e-6)));
    const weight = v128.load(at);
    v128.store(at + apart, mean);
    v128.store(at + apart * 2, square);
    v128.store(
      at,
      f32x4.sub(weight, f32x4.mul(f32x4.splat(rate), f32x4.add(direction, f32x4.mul(weight, f32x4.splat(decay))))),
    );
    v128.store(gradients + cell, f32x4.splat(0));
  }
}
