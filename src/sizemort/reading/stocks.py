"""Read tables with a stock on each row: mortality rates, and life histories."""

from sizemort.core.findings import Reading
from sizemort.data.life_history import StockOptions, stocks_of
from sizemort.data.mortality_rates import RateOptions
from sizemort.errors import InputError, mention
from sizemort.guessing import stocks
from sizemort.plans.options import PlanOptions
from sizemort.plans.plan import PlannedTable
from sizemort.reading.sources import keep_rows, start_plan
from sizemort.tables.conditions import column_of


def read_rate_table(options: RateOptions, reading: Reading) -> PlannedTable:
    """Read mortality rates and body sizes, with only the rows that --where keeps."""
    if options.data is None:
        raise InputError(
            f"Give {mention('data', 'FILE')}, or {mention('prior_only')} to use the literature "
            "alone."
        )
    draft = start_plan(options.data, "rates", options, reading)
    keep_rows(draft, list(options.where))
    return stocks.guess_rates(draft)


def read_stock_table(options: StockOptions, reading: Reading) -> PlannedTable:
    """Read life histories, with a row for each stock."""
    draft = start_plan(options.data, "life-histories", options, reading)
    sooner = [condition for condition in options.where if column_of(draft.table, condition)]
    keep_rows(draft, sooner)
    stocks.guess_life_history_layout(draft)
    keep_rows(draft, [condition for condition in options.where if condition not in sooner])
    return stocks.guess_life_histories(draft)


def read_stocks(options: StockOptions, reading: Reading) -> dict[str, dict[str, float]]:
    """Return each stock's values. Those given as options fill the gaps in a table."""
    if options.data is not None:
        return stocks_of(read_stock_table(options, reading), options, reading)
    options.warn_if_given((*PlanOptions.model_fields, "stock_column"), "--data", reading)
    return stocks_of(None, options, reading)
