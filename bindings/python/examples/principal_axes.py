"""The normals of a flat wall, from patches of single-precision points far from the origin."""

import numpy as np

import eigenhone


def main() -> None:
    # These coordinates are exact in float32, so the points lie exactly on the plane x + 2y + 2z = const.
    y, z = np.random.default_rng(0).integers(-512, 512, (2, 10_000, 20)) / np.array([[[256]], [[4096]]])
    patches = (np.stack([-2 * y - 2 * z, y, z], axis=-1) + 300).astype(np.float32)

    # The usual one pass: the mean of the products, less the product of the means.
    mean = patches.mean(1, keepdims=True)
    covariances = patches.swapaxes(1, 2) @ patches / 20 - mean.swapaxes(1, 2) @ mean
    ours = eigenhone.pca(patches)
    print(ours)
    for name, normals in ("NumPy", np.linalg.eigh(covariances)[1][:, :, 0]), ("eigenhone", ours.components[:, 2]):
        sines = np.linalg.norm(np.cross(normals, np.array([1, 2, 2]) / 3), axis=1)
        print(f"{name:10} the worst normal is off by {np.degrees(np.arcsin(sines.max().clip(max=1))):.1e}°")


if __name__ == "__main__":
    main()
