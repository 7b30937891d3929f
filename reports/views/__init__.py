"""The views of stocks and analyses, built as blocks that both the page and the HTML reports draw.

Each model has a module of the same name. Its `for_analysis(results)` yields the blocks for the
whole analysis, and its `for_stock(results)` yields those for one stock's fit. It may have either or
both.
"""
