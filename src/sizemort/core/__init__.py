"""What every layer uses: arrays, findings, schemas, progress and bundled files."""
