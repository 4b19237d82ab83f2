"""The papers' data-generating processes. Each draws one `Sample`."""
