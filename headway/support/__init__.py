"""What every other folder uses: errors, files, progress, threads, and the core's containers."""
