"""Real series from the `arch` package, for when the stock or CPI data cannot be had."""

import io

import pandas as pd

from quantavg.sources.raw import package_file
from quantavg.sources.stock import lagged_table


def _arch(path: str, date_format: str) -> pd.DataFrame:
    frame = pd.read_csv(io.BytesIO(package_file("arch", f"arch/data/{path}.csv.gz")), dtype={"Date": str})
    dates = pd.to_datetime(frame.pop("Date"), format=date_format).dt
    return frame.set_index((12 * dates.year + dates.month - 1).to_numpy())


def stock() -> pd.DataFrame:
    """The Fama-French market return, with twelve predictors from the factors and Moody's yields."""
    factors = _arch("frenchdata/frenchdata", "%Y%m") / 100
    yields = _arch("default/default", "%m/%d/%Y").reindex(factors.index)
    market, spread = factors["Mkt-RF"], yields["BAA"] - yields["AAA"]
    predictors = pd.DataFrame(
        {
            "baa_less_aaa": spread,
            "risk_free": factors["RF"],
            "aaa_yield": yields["AAA"],
            "aaa_change": yields["AAA"].diff(),
            "baa_change": yields["BAA"].diff(),
            "size_factor": factors["SMB"],
            "value_factor": factors["HML"],
            "size_factor_year": factors["SMB"].rolling(12).sum(),
            "value_factor_year": factors["HML"].rolling(12).sum(),
            "market_last_month": market,
            "market_year": market.rolling(12).sum(),
            "market_volatility": market.rolling(12).std(),
        }
    )
    return lagged_table(market, predictors).join(predictors.iloc[:, :3].add_prefix("level:"))


def price_index() -> pd.Series:
    """US consumer prices without food and energy."""
    return _arch("core_cpi/core-cpi", "%m/%d/%Y")["CPILFESL"]
