"""Reading a user's network from a table, as R, Excel, pandas and MATLAB save one."""
