select * from marts.cwt_tag_matches
