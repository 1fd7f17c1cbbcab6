"""Files as pandas, polars, DuckDB and Delta Lake write them."""

import json
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import command, read_csv
from deltalake import DeltaTable, QueryBuilder, write_deltalake
from pyarrow import feather

import forestep

pytestmark = pytest.mark.filterwarnings("ignore::forestep.ForestepWarning")

ROWS = 120
WRITERS = {"parquet": lambda frame, path: frame.to_parquet(path), "arrow": feather.write_feather}


def make_noise(seed=0):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(ROWS, 3)).round(2), columns=["a", "b", "y"])


def describe(path, *flags):
    return {column["name"]: column for column in json.loads(command("inspect", path, "--json", *flags))["columns"]}


def read(path, *flags):
    return read_csv(command("features", path, *flags))


@pytest.fixture(params=WRITERS)
def save(request, tmp_path):
    def write(frame):
        WRITERS[request.param](frame, tmp_path / "table")
        return tmp_path / "table"

    return write


def test_no_index_is_a_candidate_unless_it_is_named_as_one(save):
    frame = make_noise().sort_values("y", ignore_index=True)
    levels = frame.assign(site=np.where(frame.y > 0, "p", "q")).set_index("site", append=True).swaplevel()
    years = frame.set_axis(pd.RangeIndex(1800, 1800 + 2 * ROWS, 2, name="year"))
    for indexed in (levels, years):
        assert (
            forestep.select(save(indexed), "y", trees=10).selected
            == forestep.select(indexed, "y", trees=10).selected
            == []
        )
    year = describe(save(years), "--where", "year>=1900")["year"]
    assert (year["min"], year["max"]) == (1900, 2038)
    assert forestep.select(save(years), "y", candidates="year,a", trees=10).selected == ["year"]


def test_a_range_index_is_not_made_up_for_a_part_of_its_frame(tmp_path):
    whole = pa.Table.from_pandas(make_noise().rename_axis("year"))
    feather.write_feather(whole.slice(10), tmp_path / "part")
    assert list(describe(tmp_path / "part")) == ["a", "b", "y"]


@pytest.mark.filterwarnings("ignore:Period:FutureWarning")
def test_a_period_is_its_start(save):
    frequencies = ["Y", "Y-JUN", "Q", "Q-FEB", "M", "3M", "W", "W-WED", "B", "D", "h", "15min", "s", "ms"]
    frame = pd.DataFrame({own: pd.period_range("1969-12-24", periods=30, freq=own) for own in frequencies})
    frame.iloc[3] = pd.NaT
    for name, cells in read(save(frame)).items():
        starts = pd.to_datetime(cells, format="ISO8601", utc=True).dt.tz_localize(None)
        assert starts.tolist() == frame[name].dt.start_time.tolist(), name
    assert {column["type"] for column in describe(save(frame)).values()} == {"date"}


def test_categories_codes_and_names_on_two_levels_give_the_model_of_the_frame(save):
    random = np.random.default_rng(1)
    frame = make_noise().assign(
        code=pd.Categorical(random.choice([10, 20, 30], ROWS)),
        digits=pd.Categorical(random.choice(["1", "02", "10"], ROWS)),
        words=pd.Categorical(random.choice(["null", "N/A", "Low", "low", None], ROWS)),
        station=random.choice(["00983", "2014", "999"], ROWS),
    )
    frame.columns = pd.MultiIndex.from_tuples([(name, "it's" if name == "a" else "") for name in frame.columns])
    path = save(frame)
    of_file, of_frame = (
        forestep.fit(data, "y", variables="a.*,code,digits,words,station", trees=10) for data in (path, frame)
    )
    assert of_file.result == of_frame.result
    pd.testing.assert_frame_equal(forestep.predict(of_file, frame), forestep.predict(of_frame, path))
    assert describe(path, "--numbers", "code")["code"]["max"] == 30


@pytest.mark.parametrize("compression", ["uncompressed", "lz4", "zstd"])
def test_polars_arrow_files_are_whole(compression, tmp_path):
    counts = np.arange(200_000)
    codes = pl.Series(counts % 3 * 10).cast(pl.String)
    frame = pl.DataFrame(
        {"x": counts % 1000 / 8, "kind": codes.cast(pl.Categorical), "rank": codes.cast(pl.Enum(["0", "10", "20"]))}
    )
    frame.write_ipc(tmp_path / "table", compression=compression)
    frame.write_parquet(tmp_path / "same")
    assert describe(tmp_path / "table") == describe(tmp_path / "same")
    assert [column["type"] for column in describe(tmp_path / "table").values()] == ["number", "category", "category"]
    assert (read(tmp_path / "table").x == counts % 1000 / 8).all()


def test_a_decimal_is_the_nearest_number(tmp_path):
    for kind in (pa.decimal32(5, 2), pa.decimal128(38, 18), pa.decimal256(50, 2)):
        feather.write_feather(
            pa.table({"price": pa.array([Decimal("-1.61"), Decimal("0.07")], kind)}), tmp_path / "table"
        )
        assert read(tmp_path / "table").price.tolist() == [-1.61, 0.07]


@pytest.mark.parametrize("writer", ["polars parquet", "polars arrow", "duckdb parquet", "duckdb arrow"])
def test_a_column_of_another_type_is_left_out_unless_it_is_named(writer, tmp_path):
    path, frame = tmp_path / "table", make_noise()
    of_polars = pl.from_pandas(frame).with_columns(odd=pl.int_range(ROWS).cast(pl.Int128))
    of_duckdb = duckdb.from_df(frame).select("*, interval 3 hour as odd")
    {
        "polars parquet": of_polars.write_parquet,
        "polars arrow": of_polars.write_ipc,
        "duckdb parquet": of_duckdb.write_parquet,
        "duckdb arrow": lambda own: feather.write_feather(pa.table(of_duckdb), own),
    }[writer](str(path))
    (warning,) = forestep.select(path, "y", trees=10, preset="honest").result["warnings"][:1]
    assert 'Column "odd"' in warning and "left out" in warning
    assert forestep.select(path, "y", exclude="odd", trees=10).result == forestep.select(frame, "y", trees=10).result
    for naming in ({"by": "odd"}, {"candidates": "a,odd"}, {"where": "odd=1"}, {"categories": "odd"}):
        with pytest.raises(ValueError, match=r'"odd" of .* has the type (INTERVAL|128-bit binary), which'):
            forestep.select(path, "y", **naming)


def in_order(frame):
    return frame.sort_values(["a", "b", "y"], ignore_index=True)[["a", "b", "y", "site"]]


def test_a_delta_table_is_its_current_version_through_every_change(tmp_path):
    path = tmp_path / "lake" / "table"

    def write(seed, **options):
        write_deltalake(
            path, make_noise(seed).assign(site=["a b", "c=%/", None] * (ROWS // 3)), partition_by="site", **options
        )

    def check():
        current = pa.table(QueryBuilder().register("own", DeltaTable(path)).execute("select * from own").read_all())
        current = pl.DataFrame(current).to_pandas()
        pd.testing.assert_frame_equal(in_order(read(path)), in_order(current), check_dtype=False)
        return current

    write(0)
    write(1, mode="overwrite")
    assert len(check()) == ROWS
    write(2, mode="append")
    DeltaTable(path).delete("a < 0")
    DeltaTable(path).create_checkpoint()
    for early in path.glob("_delta_log/*0[012].json"):
        early.unlink()
    check()
    DeltaTable(path).update({"y": "y + 100"}, predicate="b > 0")
    write(3, mode="append")
    DeltaTable(path).optimize.compact()
    current = check()

    (partition,) = path.glob("site=a*")
    for data in (path.parent, f"{path}/*/*.parquet"):
        assert len(read(data)) == len(current)
    assert len(read(partition)) == len(read(path, "--where", "site=a b")) == sum(current.site == "a b")

    (path / "_delta_log" / f"{5:020}.json").unlink()
    with pytest.raises(ValueError, match="lacks version 5"):
        forestep.select(path, "y")


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda add: {"add": {**add, "deletionVector": {"pathOrInlineDv": "x"}}}, "with deletion vectors"),
        (lambda add: {"add": {**add, "path": "s3://other/part.parquet"}}, "shallow clone"),
        (lambda add: {"add": {**add, "path": "gone.parquet"}}, "lacks gone.parquet"),
        (lambda add: {"remove": add}, "has no rows"),
        (lambda _: {"metaData": {"configuration": {"delta.columnMapping.mode": "name"}}}, "with column mapping"),
        (lambda _: {"protocol": {"minReaderVersion": 3, "readerFeatures": ["timeTravel9"]}}, "with timeTravel9"),
    ],
)
def test_what_a_delta_log_needs_beyond_that_is_refused_by_name(change, problem, tmp_path):
    write_deltalake(tmp_path, make_noise(), configuration={"delta.enableDeletionVectors": "true"})
    assert len(read(tmp_path)) == ROWS
    (first,) = tmp_path.glob("_delta_log/*.json")
    (add,) = [action["add"] for action in map(json.loads, first.read_text().splitlines()) if "add" in action]
    first.with_name(f"{1:020}.json").write_text(json.dumps(change(add)))
    with pytest.raises(ValueError, match=problem):
        forestep.select(tmp_path, "y")
