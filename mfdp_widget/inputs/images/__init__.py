"""Brain images, through nibabel. Each voxel is a row, with no p-value outside the mask."""
