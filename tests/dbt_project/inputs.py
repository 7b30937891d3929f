"""A small workspace with one stock for each rule of the marts."""

RELEASES = (
    "record_code,tag_code_or_release_id,species,brood_year,first_release_date,rearing_type,"
    "hatchery_location_code,hatchery_location_name,stock_location_code,stock_location_name,"
    "release_location_rmis_region,cwt_1st_mark_count,cwt_2nd_mark_count\n"
)
FILES = {
    "broodline.toml": """
        broods = { fill_ages = ["filled"] }
        [covariates]
        "{{ 1 / 0 }}'; --" = { series = "Stamped", window = ["01-01", "02-15"], lag = 1 }
        at_sea = { series = "yearly", relative_to = "ocean_entry" }
    """,
    "inbox/stocks/stocks.csv": """
        stock,species,region,min_age,max_age,ocean_entry_lag
        Blend,chum,North,,,
        Old,chum,north,3,5,
        Rates,coho,,3,3,2
    """,
    "inbox/escapement/runs.csv": """
        stock,species,year,escapement,harvest,run,harvest_rate
        Rates,coho,2000,60,40,,
         RATES ,Coho,2001,60,,100,
        Rates,coho,2002,60,,,0.4
        Rates,coho,2003,60,,,
        Rates,coho,2004,,,100,0.4
        blend,chum,2000,10,0,,
        blend,chum,2003,300,100,,
        blend,chum,2004,100,0,,
        Old,chum,2000,10,0,,
        Old,chum,2003,100,0,,
        Old,chum,2004,100,0,,
        Filled,chum,2000,10,0,,
        Filled,chum,2003,100,0,,
        Filled,chum,2004,200,0,,
        Unfilled,chum,2000,10,0,,
        Unfilled,chum,2003,100,0,,
        Unfilled,chum,2004,200,0,,
        Weir,pink,2020,777,,,
    """,
    "inbox/ages/ages.csv": """
        stock,species,year,age,value,component
        Blend,chum,2003,0.2,50,escapement
        Blend,chum,2003,0.3,50,escapement
        Blend,chum,2003,3,1,harvest
        Blend,chum,2004,4,0.2,run
        Blend,chum,2004,3,0.8,run
        Old,chum,2003,3,1,
        Old,chum,2004,4,1,
        Filled,chum,2003,3,1,
        Filled,chum,2003,4,3,
        Unfilled,chum,2003,3,1,
        Unfilled,chum,2003,4,3,
        Unfilled,chum,2004,3,,
        Unfilled,chum,2004,4,30,
    """,
    "inbox/annual_counts/counts.csv": """
        stock,species,year,life_stage,origin,count
        Weir,pink,2020,adult,wild,1
        Weir,pink,2021,adult,wild,500
        Weir,pink,2021,adult,hatchery,55
        Weir,pink,2021,jack,wild,9
    """,
    "inbox/weir_counts/days.csv": """
        stock,species,date,life_stage,count
        Weir,pink,2021-08-01,,1
        Weir,pink,2022-04-01,fry,9000
        Weir,pink,2022-08-01,,50
        Weir,pink,2022-08-02,,-2
        Weir,pink,2022-08-03,,47
        Weir,pink,2022-08-04,,5
        Weir,pink,2024-07-18,,3
    """,
    "inbox/environment/series.csv": """
        series,date,year,value
        stamped,2001-01-16,,1
        stamped,2001-02-15,,3
        stamped,2001-03-16,,100
        yearly,,2001,11
        yearly,,2002,12
    """,
    "inbox/cwt_releases/releases.csv": RELEASES
    + (
        "T,010101,2,2000,20020501,H,3F^^1,OLD NAME,,,COAST,1000,\n"
        "T,010102,2,2000,200110,H,3F  1,OLD NAME,,,INLAND,100,50\n"
        "N,!1,2,2000,2002,H,3F  1,OLD NAME,,,,99999,\n"
        "T,020202,2,2002,2004,H,3F  1,NEW NAME,,,COAST,500,\n"
        "T,0000030303,2,2000,2002,W,,,S1,WILD CREEK,,10,\n"
        "T,030303,2,2000,2002,W,,,S1,WILD CREEK,,10,\n"
    ),
    "inbox/cwt_recoveries/recoveries.csv": """
        reporting_agency,run_year,recovery_id,species,fishery,tag_status,tag_code,sample_type,estimated_number
        X,2002,1,2,50,1,010101,1,1.5
        X,2003,2,2,10,1,10101,1,4
        X,2003,3,2,50,1,010102,1,2
        X,2003,4,2,10,1,010101,5,100
        X,2003,5,2,74,1,010101,1,100
        X,2003,6,2,10,2,010101,1,100
        X,2003,7,2,10,1,010101,1,
        X,2005,8,2,10,1,010101,1,1
        X,2003,9,2,10,1,30303,1,100
        X,2003,10,2,10,1,999999,1,100
    """,
}
