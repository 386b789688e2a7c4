import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from sample_data import generate
from tests.support.projects import ROOT

SAMPLE = ROOT / "sample_data"


def test_the_sample_is_what_its_generator_draws():
    stored, drawn = (
        gpd.read_file(SAMPLE / "parcels.shp"),
        generate.parcels(np.random.default_rng(generate.SEED)),
    )
    assert stored.drop(columns="geometry").to_dict() == drawn.drop(columns="geometry").to_dict()
    assert stored.hausdorff_distance(drawn).max() < 2.5  # what simplifying may move


def test_the_sample_is_a_clean_district_of_the_paper_s_size():
    parcels = gpd.read_file(SAMPLE / "parcels.shp")
    assert (len(parcels), len(pd.read_csv(SAMPLE / "airfields.csv"))) == (245, 7)
    assert parcels.is_valid.all() and parcels["id"].is_unique
    assert parcels.area.sum() - shapely.union_all(parcels.geometry).area < 1
