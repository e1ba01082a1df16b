# What the makers of tables mean by their columns. dialects.py explains the keys.
# Column names match in any case and punctuation, and a bar parts alternatives, best first.

series:
  - name: Campbell Scientific TOA5
    says: '(?m)^"?TOA5\b'
    names: 'TIMESTAMP|TMSTAMP'
    below: [units, statistics]
    decimal: "."
    missing: [INF, -INF]
    ignore: [RECORD]
    steps_dated_at_end: true

  - name: HOBO
    says: '\A"?Plot Title:|LGR S/N'
    ungrouped: true

  # The UK's National River Flow Archive: rows of facts, then values with no column names.
  - name: NRFA
    says: '(?m)^"?dataType\W+parameter\b'
    values: '\d{1,4}[-/. ]\w'
    columns: [date, "{measurementType} {parameter} ({units})", flag]
    ignore: [flag]

  # The Global Runoff Data Centre. In a monthly file Calculated is the mean of the days, and in
  # a daily file it is the Centre's correction.
  - &grdc
    name: GRDC monthly
    says: '(?is)GRDC.*Data Set Content:[^\n]*MONTHLY DISCHARGE'
    names: 'YYYY-MM'
    decimal: "."
    missing: ["--:--", "-999.000"]
    roles: {time: YYYY-MM-DD}
    ignore: [Flag]
    merged: [Original, Calculated]
    variables:
      discharge: {Value: m3/s, Original or Calculated: m3/s, Calculated or Original: m3/s}
  - <<: *grdc
    name: GRDC daily
    says: '(?is)GRDC.*Data Set Content:[^\n]*DISCHARGE|\A#[^\n]*GRDC STATION DATA(?!.*Set Content)'
    merged: [Calculated, Original]

  # Other objects than channels give flo_out as a volume, so its unit is the file's to state.
  - name: SWAT+
    says: '(?m)^\s*jday[\s,]+mon[\s,]+day[\s,]+yr[\s,]+unit\b'
    names: 'jday'
    below: [units]
    aligned: true
    decimal: "."
    roles: {id: gis_id|unit}
    ignore: [jday, unit, gis_id, name]
    dated_at_end: true
    variables:
      discharge: {flo_out: null}

  - name: Raven custom output
    says: '(?i)\A,(SubBasin|HRU):,.*\ntime,(day|date|month),'
    names: 'time,'
    ids_above: true
    roles: {time: date|day|month}
    ignore: [time]

  - name: Raven
    says: '(?im)^\W*time( \[d\])?\W+date\W+hour\W.*\['
    roles: {time: date}
    ignore: [time]
    steps_dated_at_end: true
    variables:
      air_temperature: {temp: null}
    places:
      discharge: '(?:[Ss]ub_?(?=\d)|ID=)?([^()]+?) \[(m3/s)\]'

  # The Water Quality Portal, in its WQX 3 columns and in its legacy ones.
  - name: Water Quality Portal
    has: [Result_Characteristic|CharacteristicName, Result_Measure|ResultMeasureValue]
    roles:
      time: Activity_StartDate
      id: Location_Identifier|MonitoringLocationIdentifier
      x: Location_LongitudeStandardized|Location_Longitude|ActivityLocation/LongitudeMeasure
      y: Location_LatitudeStandardized|Location_Latitude|ActivityLocation/LatitudeMeasure
    stations: true
    renamed:
      time_of_day: Activity_StartTime|ActivityStartTime/Time
      time_zone: Activity_StartTimeZone|ActivityStartTime/TimeZoneCode
    leave_out:
      Activity_TypeCode: '.*(Blank|Spike|Reference).*'
      Activity_Media|ActivityMediaName: 'Sediment|Soil|Tissue|Biological Tissue'
      Activity_MediaSubdivision|ActivityMediaSubdivisionName: 'Ground ?water'
      Result_MeasureStatusIdentifier|ResultStatusIdentifier: Rejected
    stacked:
      name: Result_Characteristic|CharacteristicName
      value: Result_Measure|ResultMeasureValue
      unit: Result_MeasureUnit|ResultMeasure/MeasureUnitCode
      statistic: Result_StatisticalBase|StatisticalBaseCode
      codes:
        Temperature, water: [temperature]
        Temperature, air|Temperature, air, deg C|Temperature, air, deg F: [air_temperature]
        Stream flow, instantaneous|Stream flow, mean. daily|Stream flow|Flow: [discharge]
        Dissolved oxygen (DO)|Oxygen: [dissolved_oxygen]
        Salinity: [salinity]
        Velocity - stream: [velocity]
        Stream width measure: [width]

  # The Water Survey of Canada. Its archive gives a row for each date, for each day of the year,
  # for each month, or with the months side by side.
  - name: Water Survey of Canada archive
    has: [ID, PARAM, Date|DD|MM--YYYY|Jan, Value|Flow|Level|Jan]
    roles: {id: ID, time: Date|MM--YYYY}
    stations: true
    months_across: true
    stacked:
      name: PARAM
      value: Value|Flow|Level
      keeps_name: true
      codes: {"1": [discharge, m3/s], "2": [water_level, m]}

  - &wsc
    name: Water Survey of Canada web service
    has: [ID|STATION_NUMBER, Parameter/Paramètre|Parameter, Value/Valeur|Value, Symbol/Symbole|Qualifier/Qualificatif]
    roles: {id: ID|STATION_NUMBER}
    stations: true
    renamed: {year: Year/Année, month: Month/Mois}
    stacked:
      name: Parameter/Paramètre|Parameter
      value: Value/Valeur|Value
      codes:
        47|6|discharge/débit|Flow: [discharge, m3/s]
        46|3|water level/niveau|Level: [water_level, m]
        "5": [temperature, degC]
  - <<: *wsc
    name: Water Survey of Canada as tidyhydat saves it
    has: [STATION_NUMBER, Parameter, Value, Symbol]
  - <<: *wsc
    name: Water Survey of Canada real-time download
    has: []
    says: 'Real-Time Hydrometric Data for'
    names: 'Date'

  - name: Water Survey of Canada Datamart
    has: [ID, Discharge / Débit]
    stations: true
    variables:
      discharge: {Discharge / Débit: m3/s}

networks:
  - name: NHDPlus coastline
    leave_out: {FCODE: '56600', FTYPE: '566|Coastline'}

  # A side channel's TotDASqKM is that of the whole river, so DivDASqKM comes before it.
  - name: NHDPlus
    variables:
      drainage_area: {DivDASqKM: km2, TotDASqKM: km2}
      discharge: {QE_MA: cfs, Q0001E: cfs}
      velocity: {VE_MA: ft/s, V0001E: ft/s}

  - name: HydroRIVERS
    variables:
      drainage_area: {UPLAND_SKM: km2}
      discharge: {DIS_AV_CMS: m3/s}

  - name: NextGen hydrofabric
    variables:
      drainage_area: {tot_drainage_areasqkm: km2}
      slope: {So: "1"}
    bankfull: {width: TopWdth}

  # A shapefile cuts names to ten letters.
  - name: 3DHP
    has: [id3dhp]
    roles: {id: id3dhp}
    links: [[hydrosequence, dnhydrosequence], [hydroseque, dnhydroseq]]

  - name: MERIT-Basins
    has: [COMID, NextDownID]
    links: [[COMID, NextDownID], [HydroID, NextDownID]]
    variables:
      drainage_area: {uparea: km2}

  - name: ArcHydro
    has: [HydroID, NextDownID]
    roles: {id: HydroID}
    links: [[HydroID, NextDownID]]

  # LINKNO is TauDEM's number, which the model's output does not use.
  - &swat
    name: QSWAT+
    has: [Channel, ChannelR]
    roles: {id: Channel, length: Len2}
    links: [[Channel, ChannelR]]
    variables:
      drainage_area: {AreaC: ha}
      slope: {Slo2: percent}
    bankfull: {width: Wid2, depth: Dep2}
  - <<: *swat
    name: ArcSWAT and QSWAT
    has: [Subbasin, SubbasinR]
    roles: {id: Subbasin, length: Len2}
    links: [[Subbasin, SubbasinR]]

  # A segment has a national number and one within its model, and each has its own link.
  - name: PRMS and the National Hydrologic Model
    has:
      - nhm_seg|nsegment_v1_1|nsegment_v|seg_id_nhm|seg_id_nat|model_idx|nsegment|seg_length
      - tosegment_nhm|tosegment_v1_1|to_nhm_seg|tosegment
    roles:
      id: nhm_seg|nsegment_v1_1|nsegment_v|seg_id_nhm|seg_id_nat|model_idx|nsegment
      length: seg_length
    links:
      - [nhm_seg|seg_id_nhm|nsegment_v1_1|nsegment_v, tosegment_nhm|to_nhm_seg]
      - [nsegment_v1_1, tosegment_v1_1]
      - [model_idx|nsegment|seg_id|segment|id, tosegment]
      - [nsegment_v|nhm_seg|seg_id_nhm|seg_id_nat, tosegment]
    counts_rows: tosegment
    variables:
      drainage_area: {seg_cum_area: acre}
      slope: {seg_slope: "1"}
    bankfull: {width: seg_width, depth: seg_depth}

# Lengths whose unit is known without being written.
lengths: {lengthkm: km, len2: m, seglength: m}
