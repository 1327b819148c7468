"""The words of tables, as patterns for names in lower case with blanks for underscores."""

import re

MISSING_WORD = re.compile(
    r"(?i)|n/?a|-?nan|nat|n\.[ad]\.?|nd|null|none|nil|m|missing|no ?data|<na>|\\n|#n/[av]|#nv"
    r"|#[a-z/0]+[!?]|[-–—.?*/_]+"
)

YEAR = r"years?|yr|yyyy|yy|jahr|jaar|ann[eé]e|a[nñ]o|anno|år|calendar year"
MONTH = r"month|mon?|mm|mn|mn?th|monat|maand|mois|m[eê]s|mese"
DAY = r"day|dd|dy|da|day of month|tag|dag|jour|d[ií]a|giorno"
DAY_OF_YEAR = r"doy|yday|jday|day ?of ?year|julian( day)?"
HOUR = r"hour|hh|hr|stunde|uur|heure|hora|hhmm|time|uhrzeit"
MINUTE = r"minute|min|mi|mm|mn"
DATE = (
    r"(.*[ ./])?(dat[eoa]|datum|fecha|date ?time|time ?stamp|time|zeit|yyyymm(dd)?(hh)?)([ ./].*)?"
)
TIME = "|".join((DATE, YEAR, DAY))
SEASON = (
    r"(season|saison|winter|summer|week|quarter|pentad|dekad)([ .].*)?|wy|(water|hyd\w*) ?y(ea)?r"
)
PART_OF_A_DATE = "|".join((YEAR, MONTH, DAY, DAY_OF_YEAR, HOUR, SEASON, "minute"))

_ID = r"[ .]?(id|no|nr|num|number|code|name)?\.?"
SITE = rf"(stations?|site|gauge|gage|location|stn|sta|estaci[oó]n|poste){_ID}|num poste|id|name"
PLACE = (
    r"(.*[ .])?(stations?|sites?|gauge|gage|basin|catchment|watershed|river|region|city|town|place"
    rf"|loc|cell|point|buoy|well|ort|stadt|pegel|messstelle|stazione|esta[cç][aã]o|ville){_ID}"
)
LATITUDE, LONGITUDE = r"lat(itude)?|breite", r"lon(g|gitude)?|lng|länge"
ELEMENT = r"(element|var(iable)?|param(eter)?|datatype|quantity)( name| code)?"
FLAG = r"(.*[ .])?(\w?flags?|qc|qa|qn|quality|attributes|cd|status|symbol)([ .].*)?|q \w+"
PERIOD = r"period( over which.*)?|(accumulation|accum\.?) (days|period)|days (of )?accum\w*"
_OTHER = r"elev(ation)?|alt(itude)?|index|unnamed.*"
ABOUT_THE_ROW = "|".join((SITE, LATITUDE, LONGITUDE, PART_OF_A_DATE, FLAG, PERIOD, _OTHER))

# The rest are for each word of a name. No place has one of these words ...
VARIABLE = (
    r"pr|prcp|prec[cl]?|pr[eé]cip\w*|rainfall|ppt|tp|rr|rs[kf]?|rh|niederschlag\w*|neerslag|swe"
    r"|t(mp|emp|max|min|avg|mean|as|asmax|asmin|obs|dew)|\w*temp[eé]ra\w+|dewpoint|windspeed|awnd"
    r"|snowfall|snwd|pressure|slp|humidity|radiation|streamflow|discharge|runoff|evap\w*|q(obs|sim)"
    r"|abfluss|durchfluss|wasserstand|d[eé]bie?t|hauteur|caudal|nivel|portata|vaz[aã]o|afvoer"
    r"|waterstand|pluie|lluvia|chuva|pioggia|nedb[oø]r|nederbörd"
)
SERIES = (  # what tells apart series of one place
    r"models?|gcm|rcm|scenarios?|experiment|rcp|ssp|hist(orical)?|members?|mem|ens(emble)?|fcst"
    r"|reali[sz]ation|leadtime|forecast|observed|sim(ulated|ulation)?|modell?ed|predicted|corrected"
    r"|quantile|percentile|dataset|djf|jja|hpa|era|merra|chirps|imerg|cesm|canesm|hadgem|ukesm|esm"
    r"|miroc|mpi|gfdl|ipsl|cnrm|noresm|cmcc|giss|inm|fgoals|bcc"
)
# ... but it may have one of these, beside others: Snow Fell, Bull Run.
PLAIN_VARIABLE = (
    r"rain|wind|gust|snow|sun(shine)?|flow|stage|level|value|count|error|[pqt]|t[xng]|rd|ws|sx|pet"
    r"|et[op]?"
)
PLAIN_SERIES = r"runs?|lead|horizon|fc|step|obs|raw|source|product|method|version|hour|days?|year"
STATISTIC = r"(max|min)(imum)?|mean|avg|average|median|sum|total|std|sd|cum(ulative)?|anomaly"
QUALIFIER = r"dir(ection)?|speed|depth|height|area|daily|air|water|soil|mm|cm|in|m|s|c|f|deg[cf]"

# What shows that a line above the data is a title, a legend or a setting.
OF_A_SENTENCE = (
    r"of|the|at|in|for|from|and|are|is|by|de|du|des|del|la|en|der|die|und|von|van|\W+|.+:"
)
TIME_SETTING = r"(.* )?(zone|step|format|type|interval|range|resolution|created|source)( .*)?"
TIME_SETTING += r"|(gau?ge|vertical) datum"
NO_TIME = "|".join((SITE, LATITUDE, LONGITUDE, ELEMENT, VARIABLE, STATISTIC, TIME_SETTING))
NO_TIME += r"|river|rain|flows?|stage|units?|legend|notes?|title|missing|(dai|month|hour)ly|annual"
