"""The papers' data: download, provenance and transformation."""
