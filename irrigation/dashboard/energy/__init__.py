"""The Energy page: the day's bill, and the forms for prices, pumps, sun and reservoirs."""
