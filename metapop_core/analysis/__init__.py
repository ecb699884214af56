"""What can be measured: one file per family of quantities, and the scans over them."""
