"""Sources of frames: files, images, cameras, streams and pipes."""
