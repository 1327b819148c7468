"""A small file in each layout, written from a known series by the agency's own description.

Every sample holds RAW, a whole number for each day of 2003 and 2004, in some unit of its own.
Day MISSING has the agency's code for no value. Where the layout has quality flags, day FLAGGED has
an absurd value with a flag that rejects it.
"""

import calendar
import datetime
import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np

DAYS = [datetime.date(2003, 1, 1) + datetime.timedelta(n) for n in range(731)]
RAW = random.Random(1).choices(range(1, 300), k=len(DAYS))
MISSING, FLAGGED, ABSURD = 40, 400, 8765
RAIN, FLOW = "precipitation_amount", "water_volume_transport_in_river_channel"
HEAT = "air_temperature"


@dataclass(frozen=True)
class Sample:
    name: str
    text: str
    says: str  # part of the layout's name
    units: str
    standard_name: str
    site: str
    divisor: int = 1
    variable: str | None = None  # where there is a choice
    flags: bool = False
    place: tuple = ()

    def write(self, text=None, encoding="utf-8"):
        Path(self.name).write_bytes((self.text if text is None else text).encode(encoding))
        return self.name

    @property
    def config(self):
        return {"variable": self.variable} if self.variable else {}

    @property
    def expected(self):
        values = np.array(RAW) / self.divisor
        values[[MISSING, FLAGGED] if self.flags else [MISSING]] = np.nan
        return values


def cell(n, missing, spec="d", divisor=1, flags=False):
    raw = ABSURD if flags and n == FLAGGED else RAW[n]
    return missing if n == MISSING else format(raw / divisor if divisor > 1 else raw, spec)


def flag(n, bad, good=""):
    return bad if n == FLAGGED else good


def lines(top, row):
    return top + "".join(row(n, day) + "\n" for n, day in enumerate(DAYS))


def index_of(year, month, day):
    """The day's place in DAYS, or None if there is no such day."""
    if day > calendar.monthrange(year, month)[1]:
        return None
    return (datetime.date(year, month, day) - DAYS[0]).days


def dly_line(year, month, element, station="USC00123456"):
    text = f"{station}{year}{month:02d}{element}"
    for n in (index_of(year, month, day) for day in range(1, 32)):
        if n is None or n == MISSING:
            text += "-9999   "
        elif element == "PRCP":
            text += f"{cell(n, '', '5d', flags=True)} {flag(n, 'X', ' ')}7"
        else:
            text += f"{-n:5d}  7"
    return text + "\n"


def hadcet():
    rows = []
    for year in (2003, 2004):
        for day in range(1, 32):
            places = (index_of(year, month, day) for month in range(1, 13))
            cells = (" -999" if n is None else cell(n, " -999", "5d") for n in places)
            rows.append(f"{year:5d}{day:5d}{''.join(cells)}\n")
    return "".join(rows)


def hadukp():
    rows = ["Daily precipitation (mm) of a region.\n", "Second line.\n", "Third line.\n"]
    for year, month in MONTHS:
        places = (index_of(year, month, day) for day in range(1, 32))
        cells = (" -99.99" if n is None else cell(n, " -99.99", "7.2f", 10) for n in places)
        rows.append(f"{year:5d}{month:5d}{''.join(cells)}\n")
    return "".join(rows)


def quoted(*cells):
    return ",".join(f'"{each}"' for each in cells)


MONTHS = [(year, month) for year in (2003, 2004) for month in range(1, 13)]
ECCC_COLUMNS = quoted(
    *("Date/Time", "Year", "Month", "Day", "Data Quality", "Max Temp (°C)", "Max Temp Flag"),
    *("Total Precip (mm)", "Total Precip Flag"),
)


def eccc_row(n, d):
    rain, mark = cell(n, "", ".1f", 10, True), "M" if n == MISSING else flag(n, "A")
    return quoted(d, d.year, f"{d:%m}", f"{d:%d}", "†", "-3.5", "", rain, mark)


# fmt: off
SAMPLES = {
    "bom": Sample(
        "IDCJAC0009_099001_1800_Data.csv",
        lines(
            "Product code,Bureau of Meteorology station number,Year,Month,Day,Rainfall amount "
            "(millimetres),Period over which rainfall was measured (days),Quality\n",
            lambda n, d: f"IDCJAC0009,099001,{d:%Y,%m,%d},{cell(n, '', '.1f', 10, True)},"
            f"{flag(n, '3', '1')},{'YN'[n > 700]}",
        ),
        "Bureau of Meteorology", "mm", RAIN, "099001", 10, flags=True,
    ),
    "bom ordered": Sample(
        "DC02D_Data_099001.txt",
        lines(
            "dc,Station Number,Year,Month,Day,Precipitation in the 24 hours before 9am (local "
            "time) in mm,Quality of precipitation value,Number of days of rain within the days of "
            "accumulation,Accumulated number of days over which the precipitation was measured,"
            "Maximum temperature in 24 hours after 9am (local time) in Degrees C,Quality of "
            "maximum temperature in 24 hours after 9am (local time),Days of accumulation of "
            "maximum temperature,#\n",
            lambda n, d: f"dc,099001,{d:%Y,%m,%d},{cell(n, ' ' * 6, '6.1f', 10, True)},"
            f"{flag(n, 'S', 'Y')}, 1, 1, 21.5,Y, 2,#",
        ),
        "ordered", "mm", RAIN, "099001", 10, "Precipitation", True,
    ),
    "bom streamflow": Sample(
        "999001A_daily_ts.csv",
        lines(
            '#,"Flow (ML/day)"\n#,"A Creek (East) at Ford (999001A)"\n'
            '#,"Location:", 147.5,"degrees E", 36.25,"degrees S"\nDate,Flow (ML),Bureau QCode\n',
            lambda n, d: f"{d},{cell(n, '')},{'AB'[n % 2]}",
        ),
        "Reference Stations", "ML/day", FLOW, "999001A", place=(-36.25, 147.5),
    ),
    "camels forcing": Sample(
        "09990001_lump_cida_forcing_leap.txt",
        lines(
            "  44.10\n 300.00\n123456789\nYear Mnth Day Hr dayl(s) prcp(mm/day) tmax(C)\n",
            lambda n, d: f"{d:%Y %m %d} 12\t30000.00\t{cell(n, '-999.00', '.2f', 10)}\t4.50",
        ),
        "CAMELS", "mm/day", "lwe_precipitation_rate", "09990001", 10, "prcp",
    ),
    "camels maurer, time columns unnamed": Sample(
        "09990001_lump_maurer_forcing_leap.txt",
        lines(
            "  44.10\n 300.00\n123456789\nDayl(s)\tPRCP(mm/day)\tTmax(C)\n",
            lambda n, d: f"{d:%Y %m %d} 12\t30000.00\t{cell(n, '-999.00', '.2f', 10)}\t4.50",
        ),
        "CAMELS", "mm/day", "lwe_precipitation_rate", "09990001", 10, "prcp",
    ),
    "camels streamflow": Sample(
        "09990001_streamflow_qc.txt",
        lines("", lambda n, d: f"09990001 {d:%Y %m %d} {cell(n, ' -999.00', '8.2f')} "
              + ("M" if n == MISSING else "A:e" if n % 9 == 0 else "A")),
        "CAMELS streamflow", "ft3/s", FLOW, "09990001",
    ),
    "dwd": Sample(
        "produkt_nieder_tag_20030101_20041231_00991.txt",
        lines(
            "STATIONS_ID;MESS_DATUM;QN_6;  RS; RSF;SH_TAG;NSH_TAG;eor\n",
            lambda n, d: f"        991;{d:%Y%m%d};    9;{cell(n, '-999', '6.1f', 10)};   1;   0;"
            "-999;eor",
        ),
        "DWD", "mm", RAIN, "991", 10, "RS",
    ),
    "dwd, long names": Sample(
        "produkt_klima_Tageswerte.txt",
        lines(
            "Stations_ID; Mess_Datum; Qualitaets_Niveau; LUFTTEMPERATUR; WINDSPITZE_MAXIMUM;eor\n",
            lambda n, d: f"  991;{d:%Y%m%d}; 5; 3.0;{cell(n, '-999', '6.1f', 10)};eor",
        ) + "\x1a",
        "DWD", "m/s", "wind_speed_of_gust", "991", 10, "WINDSPITZE_MAXIMUM",
    ),
    "ecad": Sample(
        "RR_STAID000991.txt",
        lines(
            "A notice.\n\n01-06 STAID: station\n\nSTAID, SOUID,    DATE,   RR, Q_RR\n",
            lambda n, d: f"   991,{100 + d.year % 2:6d},{d:%Y%m%d},"
            f"{cell(n, '-9999', '5d', 1, True)},    {9 if n == MISSING else flag(n, 1, 0)}",
        ),
        "ECA&D", "0.1 mm", RAIN, "991", flags=True,
    ),
    "ecad, station above the header": Sample(
        "TX_STAID000991.txt",
        lines(
            "Series of SOMEWHERE (STAID: 991).\n\n SOUID,    DATE,   TX, Q_TX\n",
            lambda n, d: f"{100 + d.year % 2:6d},{d:%Y%m%d},"
            f"{cell(n, '-9999', '5d', 1, True)},    {9 if n == MISSING else flag(n, 1, 0)}",
        ),
        "ECA&D", "0.1 degC", HEAT, "991", flags=True,
    ),
    "eccc": Sample(
        "en_climate_daily.csv",
        lines(
            quoted("Longitude (x)", "Latitude (y)", "Station Name", "Climate ID")
            + f",{ECCC_COLUMNS}\n",
            lambda n, d: quoted(-80.5, 43.25, "LAKE, EAST", "699X001") + f",{eccc_row(n, d)}",
        ),
        "Environment Canada", "mm", RAIN, "LAKE, EAST", 10, "Total Precip (mm)", True,
        (43.25, -80.5),
    ),
    "eccc, station above the header": Sample(
        "eng-daily.csv",
        lines(
            '"Station Name","LAKE"\n"Latitude","43.25"\n"Longitude","-80.50"\n\n"Legend"\n'
            f'"A","Accumulated"\n\n{ECCC_COLUMNS}\n',
            eccc_row,
        ),
        "Environment Canada", "mm", RAIN, "LAKE", 10, "Total Precip", True, (43.25, -80.5),
    ),
    "eccc in French": Sample(
        "fr_climat_quotidiennes.csv",
        lines(
            quoted("Longitude (x)", "Latitude (y)", "Nom de la Station", "Date/Heure", "Année",
                   "Mois", "Jour", "Temp max.(°C)", "Temp max. Indicateur", "Précip. tot. (mm)",
                   "Précip. tot. Indicateur") + "\n",
            lambda n, d: quoted("-70,5", "46,25", "LAC", d, d.year, d.month, d.day, "-3,5", "",
                                cell(n, "", ".1f", 10, True).replace(".", ","), flag(n, "A")),
        ),
        "Environment Canada", "mm", RAIN, "LAC", 10, "Précip. tot.", True, (46.25, -70.5),
    ),
    "eccc geomet": Sample(
        "climate-daily.csv",
        lines(
            "x,y,STATION_NAME,CLIMATE_IDENTIFIER,ID,LOCAL_DATE,LOCAL_YEAR,MIN_TEMPERATURE,"
            "MIN_TEMPERATURE_FLAG,TOTAL_PRECIPITATION,TOTAL_PRECIPITATION_FLAG\n",
            lambda n, d: f"-80.5,43.25,LAKE,699X001,699X001.{n},{d} 00:00:00,{d.year},1.5,,"
            f"{cell(n, '', '.1f', 10, True)},{flag(n, 'F')}",
        ),
        "GeoMet", "mm", RAIN, "LAKE", 10, "TOTAL_PRECIPITATION", True, (43.25, -80.5),
    ),
    "water survey": Sample(
        "Daily.csv",
        lines("Discharge (PARAM = 1), level (PARAM = 2)\n ID,PARAM,Date,Value,SYM\n",
              lambda n, d: f"09ZZ001,1,{d:%Y/%m/%d},{cell(n, '')},{'B' * (n < 9)}")
        + lines("", lambda n, d: f"09ZZ001,2,{d:%Y/%m/%d},1.250,"),
        "Water Survey", "m3/s", FLOW, "09ZZ001", variable="discharge",
    ),
    "water survey service": Sample(
        "daily_data.csv",
        lines(" ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n",
              lambda n, d: f"09ZZ001,{d},discharge/débit,{cell(n, '')},\n"
              f"09ZZ001,{d},water level/niveau,1.250,"),
        "Water Survey", "m3/s", FLOW, "09ZZ001", variable="discharge",
    ),
    "water survey geomet": Sample(
        "hydrometric-daily-mean.csv",
        lines("x,y,IDENTIFIER,STATION_NAME,STATION_NUMBER,DATE,LEVEL,DISCHARGE,"
              "DISCHARGE_SYMBOL_EN,LEVEL_SYMBOL_EN\n",
              lambda n, d: f"-80.5,43.25,09ZZ001.{d},A RIVER,09ZZ001,{d},,{cell(n, '')},,"),
        "Water Survey", "m3/s", FLOW, "A RIVER", place=(43.25, -80.5),
    ),
    "ghcn dly": Sample(
        "USC00123456.dly",
        "".join(dly_line(*month, element) for month in MONTHS for element in ("TMIN", "PRCP")),
        "GHCN-Daily", "0.1 mm", RAIN, "USC00123456", variable="PRCP", flags=True,
    ),
    "ghcn by station": Sample(
        "USC00123456.csv",
        lines("", lambda n, d: f"USC00123456,{d:%Y%m%d},TMAX,55,,,7,0700\n"
              f"USC00123456,{d:%Y%m%d},PRCP,{cell(n, '-9999', flags=True)},,{flag(n, 'G')},7,"),
        "GHCN-Daily", "0.1 mm", RAIN, "USC00123456", variable="PRCP", flags=True,
    ),
    "ghcn access": Sample(
        "USC00123456.csv",
        lines(
            quoted("STATION", "DATE", "LATITUDE", "LONGITUDE", "ELEVATION", "NAME", "PRCP",
                   "PRCP_ATTRIBUTES", "TMAX", "TMAX_ATTRIBUTES") + "\n",
            lambda n, d: quoted("USC00123456", d, 39.5, -86.25, 200.0, "TOWN, IN US",
                                cell(n, "", "5d", flags=True), f"B,{flag(n, 'O')},7,0700",
                                "   55", ",I,7"),
        ),
        "GHCN-Daily", "0.1 mm", RAIN, "USC00123456", 1, "PRCP", True, (39.5, -86.25),
    ),
    "cdo standard": Sample(
        "1234567.csv",
        lines(quoted("STATION", "NAME", "DATE", "PRCP", "TMAX") + "\n",
              lambda n, d: quoted("USC00123456", "TOWN, IN US", d, cell(n, "", ".2f", 100), 71)),
        "GHCN-Daily", "inch", RAIN, "USC00123456", 100, "PRCP",
    ),
    "cdo metric": Sample(
        "1234567.csv",
        lines(quoted("STATION", "NAME", "DATE", "PRCP", "TMAX") + "\n",
              lambda n, d: quoted("USC00123456", "TOWN, IN US", d, "0.0", cell(n, "", ".1f", 10))),
        "GHCN-Daily", "degC", HEAT, "USC00123456", 10, "TMAX",
    ),
    "cdo, flags in columns": Sample(
        "123456.csv",
        lines(
            "STATION,STATION_NAME,DATE,SNOW,Measurement Flag,Quality Flag,Source Flag,"
            "PRCP,Measurement Flag,Quality Flag,Source Flag\n",
            lambda n, d: f"GHCND:USC00123456,TOWN IN US,{d:%Y%m%d},0, ,I,7,"
            f"{cell(n, '-9999', flags=True)}, ,{flag(n, 'O', ' ')},7",
        ),
        "GHCN-Daily", "0.1 mm", RAIN, "GHCND:USC00123456", 1, "PRCP", True,
    ),
    "cdo text": Sample(
        "123456.txt",
        lines(
            "STATION           STATION_NAME    DATE     PRCP     Measurement Flag Quality Flag "
            "TMAX     \n" + " ".join("-" * n for n in (17, 15, 8, 8, 16, 12, 8)) + " \n",
            lambda n, d: f"GHCND:USC00123456   OLD TOWN 2 US {d:%Y%m%d} "
            f"{cell(n, '-9999', '.2f', 100, True):8} {'':16} {flag(n, 'O'):12} 71       ",
        ),
        "GHCN-Daily", "inch", RAIN, "GHCND:USC00123456", 100, "PRCP", True,
    ),
    "grdc": Sample(
        "9990001_Q_Day.Cmd.txt",
        lines(
            "# GRDC-No.:   9990001\n# Station:   BRIDGE\n# Latitude (DD):  51.75\n"
            "# Longitude (DD):  6.5\n# Unit of measure: m³/s\n# Data lines: 731\n# DATA\n"
            "YYYY-MM-DD;hh:mm; Value\n",
            lambda n, d: f"{d};--:--;{cell(n, '   -999.000', '11.3f')}",
        ),
        "GRDC", "m3/s", FLOW, "9990001", place=(51.75, 6.5),
    ),
    "grdc, corrected": Sample(
        "9990001.day",
        lines(
            "# GRDC-No.:   9990001\n# Latitude (dec. °):  51.75\n# Longitude (de. °):  6.5\n"
            "# Data Set Content: MEAN DAILY DISCHARGE\n"
            "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n",
            lambda n, d: f"{d};--:--;{'1.000' if n == 7 else cell(n, '-999.000', '9.3f', 1, True)};"
            f"{'-999.000' if n == 8 else cell(n, '-999.000', '9.3f', 1, True)}; "
            f"{flag(n, 99, -999)}",
        ),
        "GRDC", "m3/s", FLOW, "9990001", flags=True, place=(51.75, 6.5),
    ),
    "knmi gauge": Sample(
        "neerslaggeg_DORP_991.txt",
        lines("A notice.\n\nRD = rain\n\nSTN,YYYYMMDD,   RD,   SX,\n",
              lambda n, d: f"991,{d:%Y%m%d},{cell(n, ' ' * 5, '5d')},     ,"),
        "KNMI", "0.1 mm", RAIN, "991",
    ),
    "knmi station": Sample(
        "etmgeg_991.txt",
        lines(
            "# STN      LON(east)   LAT(north)     ALT(m)  NAME\n"
            "# 991:         5.250       52.500       1.90  DORP\n#\n"
            "# STN,YYYYMMDD,   TX,  TXH,   RH\n# \n",
            lambda n, d: f"  991,{d:%Y%m%d},{cell(n, ' ' * 5, '5d')},   14,   -1",
        ),
        "KNMI", "0.1 degC", HEAT, "991", variable="TX", place=(52.5, 5.25),
    ),
    "hadcet": Sample("cetdl1772on.dat", hadcet(), "HadCET", "0.1 degC", HEAT, "1"),
    "hadukp": Sample("HadEWP_daily_qc.txt", hadukp(), "HadUKP", "mm", RAIN, "HadEWP", 10),
    "hadcet list": Sample(
        "maxtemp_daily_totals.txt",
        lines("\nDate         Value\n", lambda n, d: f"{d}{cell(n, '   -99.9', '8.1f', 10)}"),
        "HadCET", "degC", HEAT, "1", 10,
    ),
    "usgs": Sample(
        "dv.rdb",
        lines(
            "# A notice\n#\nagency_cd\tsite_no\tdatetime\t123_00060_00003\t123_00060_00003_cd\t"
            "124_00065_00001\t124_00065_00001_cd\n5s\t15s\t20d\t14n\t10s\t14n\t10s\n",
            lambda n, d: f"USGS\t09990001\t{d}\t{cell(n, 'Eqp')}\tA:e\t2.50\tA",
        ),
        "USGS", "ft3/s", FLOW, "09990001", variable="123_00060_00003",
    ),
    "nrfa": Sample(
        "99001_gdf.csv",
        lines(
            "file,timestamp,2024-03-05T18:11:35\nstation,id,99001\nstation,name,Avon at Orlwick\n"
            "dataType,id,gdf\ndataType,parameter,Flow\ndataType,units,m3/s\n"
            "data,first,2003-01-01\ndata,last,2004-12-31\n",
            lambda n, d: f"{d},{cell(n, ',M', '.3f', 10)}",
        ),
        "National River Flow Archive", "m3/s", FLOW, "99001", 10,
    ),
    "usgs api": Sample(
        "daily.csv",
        lines(
            "x,y,time_series_id,monitoring_location_id,parameter_code,statistic_id,time,value,"
            "unit_of_measure,approval_status,qualifier\n",
            lambda n, d: f"-86.25,39.5,ab12,USGS-09990001,00060,00003,{d},{cell(n, '')},ft^3/s,"
            "Approved,",
        ),
        "USGS", "ft3/s", FLOW, "09990001", place=(39.5, -86.25),
    ),
}
# fmt: on
