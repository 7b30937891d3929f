"""What is shown of a stock and of each model, as blocks that the page and the reports both draw.

A model's module has `for_analysis(results)`, `for_stock(results)`, or both.
"""
