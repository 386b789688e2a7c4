"""Runs coverage's steps one at a time on shapes in metres, with no reader and no solver."""

import math
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from otala_geo.coverage.bases import expect_bases
from otala_geo.coverage.ground.estimate import Estimator
from otala_geo.coverage.ground.joining import join_pieces
from otala_geo.coverage.ground.pieces import pieces_of
from otala_geo.coverage.loads.cutting import cut_into_blocks
from otala_geo.coverage.passes.laying import lay_passes
from otala_geo.coverage.passes.rules import pass_rules
from otala_geo.coverage.targets import targets_of
from otala_geo.coverage.zones import Zones
from otala_geo.domain.aircraft import Aircraft
from otala_geo.domain.site import Site
from otala_geo.graph.builder.build import build_graph
from otala_geo.performance.aircraft import Prices
from otala_geo.performance.sortie import sortie_models
from otala_geo.progress import Progress
from tests.support.fields import AEROPLANE, RATE, layer


class Steps:
    """Parcels are called p0, p1, ... and airfields a0, a1, ... `columns` are those of `Site.parcels`."""

    def __init__(
        self,
        shapes,
        fleet=(AEROPLANE,),
        airfields=((-1000, 0),),
        runways_m=math.nan,
        no_fly=(),
        no_flights=(),
        wind_from=None,
        longest_sortie_h=math.inf,
        window_s=None,
        **columns,
    ):
        defaults = {"rate_l_ha": RATE, "product": "", "heading_deg": np.nan}
        defaults |= dict.fromkeys(["aircraft", "units"], [()] * len(shapes))
        parcels = layer(shapes, parcel_id=[f"p{i}" for i in range(len(shapes))], **defaults | columns)
        ids = [f"a{index}" for index in range(len(airfields))]
        self.site = Site(
            parcels=parcels,
            ground=parcels.geometry,
            attributes=pd.DataFrame(),
            airfields=layer(
                shapely.points(airfields), airfield_id=ids, activation_cost=0, runway_m=runways_m
            ),
            fleet=tuple(Aircraft(**row) for row in fleet),
            zones=layer(no_fly, kind=["no_fly"] * len(no_fly), source="", buffer_m=0.0, aircraft_kind=None),
            hazards=layer([]),
            impossible_flights=frozenset(no_flights),
        )
        self.zones = Zones(self.site)
        self.targets = targets_of(
            self.site, self.zones, wind_from, np.array(window_s or [(0, 1)] * len(shapes))
        )
        self.models = sortie_models(self.site.fleet, Prices(1.0), longest_sortie_h)
        self.rules = pass_rules(self.site.fleet, self.zones, "centre", "auto", in_wind=wind_from is not None)
        self.estimator = Estimator([rules.spec for rules in self.rules], "centre", self.targets.sectors())
        self.bases = expect_bases(self.targets, self.site.airfields, self.models, self.zones.keep_out)
        self.pieces = pieces_of(self.targets.shapes, self.site.fleet[0].swath_m, keep_fragments=False)

    def joined(self, gap_m=100, most_loads=math.inf):
        return join_pieces(
            self.pieces, self.targets, self.bases, self.models, self.estimator, gap_m, most_loads
        )

    @cached_property
    def patches(self):
        return lay_passes(self.joined(), self.targets, self.bases, self.rules, self.estimator, Progress())

    def blocks(self, fill=1.0):
        return cut_into_blocks(self.patches, self.targets, self.bases, self.rules, self.models, fill)

    def block_graph(self):
        airspaces, no_flight_to = self.zones.airspaces, self.targets.no_flight_to
        return build_graph(self.blocks(), self.site.airfields, self.models, airspaces, no_flight_to)
