"""The cards of the pages: what each computes, draws and exports."""
