"""Monthly stock returns with lagged predictors, rebuilt from Goyal and Welch's file and from FRED.

In every table a row holds the return of its month and predictors dated the month before. Columns named
`variant:predictor` hold other timings and definitions; `level:predictor` holds an untransformed series.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from quantavg.sources.raw import MACRO_SERIES

PUBLICATION_DELAY = {"E12": 3, "D12": 1, "infl": 1, "ntis": 1}  # months

STOCK_VARIABLES = {
    "y": "S&P 500 return with dividends (CRSP_SPvw) less the risk-free rate",
    "default_spread": "Baa less Aaa yield",
    "treasury_bill": "Three-month bill rate",
    "net_equity_expansion": "Net issues over market value (ntis)",
    "term_spread": "Long-term yield less the bill rate",
    "dividend_price": "Log of twelve-month dividends over price",
    "earnings_price": "Log of twelve-month earnings over price",
    "long_term_yield": "Long-term government bond yield",
    "book_to_market": "Book over market value of the Dow Jones industrials",
    "inflation": "Monthly change in consumer prices",
    "return_on_equity": "Earnings-price over book-to-market, as a proxy",
    "lagged_return": "The previous month's y",
    "smoothed_earnings_price": "Log of ten-year mean earnings over price",
}
SAME_MONTH_VARIABLES = {
    "y": "S&P 500 return with dividends (CRSP_SPvw)",
    "dividend_price, earnings_price": "In the month of y, over that month's average price. They look ahead.",
    "smoothed_earnings_price": "Ten-year mean real earnings over the close of the month of y. It looks ahead.",
    "book_to_market": "In the month of y. It looks ahead.",
    "return_on_equity": "Ten-year mean of earnings over book value",
}
MACRO_VARIABLES = {
    "y": STOCK_VARIABLES["y"],
    "dividend_price": "Dividend yield in percent; log difference",
    "earnings_price": "Price over earnings, as the paper's magnitudes imply; log difference",
    "book_to_market": "Market over book value, likewise; log difference",
    "default_spread": "BAA less AAA; log difference",
    "term_spread": "GS10 less TB3MS; first difference, since it can be negative",
    "treasury_bill": "TB3MS; log difference",
    "long_term_yield": "GS10; log difference",
    "exchange_rate": "TWEXMMTH, continued by the growth of TWEXAFEGSMTH; log difference",
    "money_supply": "M2SL in trillions; log difference",
    "inflation": "CPIAUCNS; log difference",
    "labor": "UNRATE; log difference",
    "lagged_return": STOCK_VARIABLES["lagged_return"],
}


def log(values: pd.Series | pd.DataFrame) -> pd.Series | pd.DataFrame:
    """Missing where the value is not positive."""
    return np.log(values.where(values > 0))


def lagged_table(y: pd.Series, predictors: pd.DataFrame, **variants: pd.DataFrame) -> pd.DataFrame:
    """Pair each month's return with the month before's `predictors` and `variants`."""
    variants = {"one_month_older": predictors.shift(1), **variants}
    others = [frame.add_prefix(f"{name}:") for name, frame in variants.items()]
    return pd.concat([y.rename("y"), pd.concat([predictors, *others], axis=1).shift(1)], axis=1)


def _excess_return(raw: pd.DataFrame) -> pd.Series:
    return raw["CRSP_SPvw"] - raw["Rfree"]


def _ten_year_mean(values: pd.Series) -> pd.Series:
    # Summed window by window: pandas' running sum would carry a revised value's rounding into later months.
    return values.rolling(120).apply(np.mean, raw=True)


def _stock_predictors(raw: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "default_spread": raw["BAA"] - raw["AAA"],
            "treasury_bill": raw["tbl"],
            "net_equity_expansion": raw["ntis"],
            "term_spread": raw["lty"] - raw["tbl"],
            "dividend_price": log(raw["D12"] / raw["Index"]),
            "earnings_price": log(raw["E12"] / raw["Index"]),
            "long_term_yield": raw["lty"],
            "book_to_market": raw["b/m"],
            "inflation": raw["infl"],
            "return_on_equity": raw["E12"] / raw["Index"] / raw["b/m"],
            "lagged_return": _excess_return(raw),
            "smoothed_earnings_price": log(_ten_year_mean(raw["E12"]) / raw["Index"]),
        }
    )


def stock_table(raw: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The data of Lu and Su, and of Lee and Shin, in the order of Lu and Su's Table 1."""
    market = raw["goyal_welch"]
    predictors = _stock_predictors(market)
    delayed = market.assign(**{name: market[name].shift(months) for name, months in PUBLICATION_DELAY.items()})
    ratios = ("dividend_price", "earnings_price", "smoothed_earnings_price")
    return lagged_table(
        _excess_return(market),
        predictors,
        publication_delays=_stock_predictors(delayed),
        ratios_without_logs=predictors.assign(**{name: np.exp(predictors[name]) for name in ratios}),
        dividend_yield=predictors.assign(dividend_price=log(market["D12"] / market["Index"].shift(1))),
        look_ahead=predictors.assign(dividend_price=predictors["dividend_price"].shift(-1)),
    )


def same_month_table(raw: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Valuation ratios that hold prices of the month being predicted. The variant `lagged` is its control."""
    market = raw["goyal_welch"]
    shiller = raw["shiller"].where(raw["shiller"] > 0).reindex(market.index)  # zero means missing
    average, prices, y = shiller["SP500"], shiller["Consumer Price Index"], market["CRSP_SPvw"]
    ratios = {
        "dividend_price": log(market["D12"] / average),
        "earnings_price": log(market["E12"] / average),
        "book_to_market": market["b/m"],
        "smoothed_earnings_price": log(_ten_year_mean(market["E12"] / prices) * prices / market["Index"]),
    }
    predictors = _stock_predictors(market).assign(**ratios, lagged_return=y)
    predictors["return_on_equity"] = _ten_year_mean(predictors["return_on_equity"])
    lagged = predictors.shift(1)
    return pd.concat([y.rename("y"), lagged.assign(**ratios), lagged.add_prefix("lagged:")], axis=1)


def _joined(old: pd.Series, new: pd.Series) -> pd.Series:
    """Splice two series: `old` for as long as it runs, and then growing as `new` does."""
    last = old.last_valid_index()
    return old.where(old.index <= last, new * old[last] / new[last])


def macro_table(raw: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The data of Bao, Cai, Sun and Wang."""
    market = raw["goyal_welch"]
    fred = pd.DataFrame({name: raw[name][name] for name in MACRO_SERIES}).reindex(market.index)
    levels = pd.DataFrame(
        {
            "dividend_price": 100 * market["D12"] / market["Index"],
            "earnings_price": market["Index"] / market["E12"],
            "book_to_market": 1 / market["b/m"],
            "default_spread": fred["BAA"] - fred["AAA"],
            "term_spread": fred["GS10"] - fred["TB3MS"],
            "treasury_bill": fred["TB3MS"],
            "long_term_yield": fred["GS10"],
            "exchange_rate": _joined(fred["TWEXMMTH"], fred["TWEXAFEGSMTH"]),
            "money_supply": fred["M2SL"] / 1000,
            "inflation": fred["CPIAUCNS"],
            "labor": fred["UNRATE"],
        }
    )
    y = _excess_return(market)
    changes = log(levels).diff().assign(term_spread=levels["term_spread"].diff(), lagged_return=y)
    table = lagged_table(
        y,
        changes,
        publication_delays=changes.assign(
            **{name: changes[name].shift(1) for name in ("money_supply", "inflation", "labor")}
        ),
        levels=levels.assign(lagged_return=y),
        look_ahead=changes.assign(default_spread=changes["default_spread"].shift(-1)),
    )
    return table.join(levels.add_prefix("level:"))
