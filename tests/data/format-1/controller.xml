<?xml version="1.0" encoding="UTF-8"?>
<intergreen-supply format="1">
    <network name="arterial" period="3600" dispersion="0.15" capacity-error="0.07">
        <corridor id="corridor-1" weight="1">
            <junction value="A"/>
            <junction value="B"/>
            <junction value="C"/>
        </corridor>
        <junction id="A" name="" left-hand="false">
            <position value="300"/>
            <position value="200"/>
            <leg id="north" name="" bearing="0" exits="1" speed="40" length="250">
                <arrival-id value="A-north_A_1"/>
                <exit-id value="A_A-north_1"/>
            </leg>
            <leg id="east" name="" bearing="90" exits="1" speed="50" length="250">
                <arrival-id value="B_A.bay_1"/>
                <arrival-id value="B_A.bay_2"/>
                <exit-id value="A_B_1"/>
            </leg>
            <leg id="south" name="" bearing="180" exits="1" speed="40" length="250">
                <arrival-id value="A-south_A_1"/>
                <exit-id value="A_A-south_1"/>
            </leg>
            <leg id="west" name="" bearing="270" exits="1" speed="50" length="250">
                <arrival-id value="west_A.bay_1"/>
                <arrival-id value="west_A.bay_2"/>
                <exit-id value="A_west_1"/>
            </leg>
            <cycle min="30" max="150"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="3" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="7" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="9" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="10" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="6" value="3"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="3">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="5">
                <item id="1" value="4"/>
                <item id="3" value="3"/>
                <item id="4" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="6">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="4" value="4"/>
                <item id="7" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="7">
                <item id="1" value="8"/>
                <item id="2" value="8"/>
                <item id="4" value="8"/>
                <item id="6" value="8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="3" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
            </intergreen>
            <intergreen id="9">
                <item id="1" value="8"/>
                <item id="3" value="8"/>
                <item id="4" value="8"/>
                <item id="5" value="8"/>
            </intergreen>
            <intergreen id="10">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
                <item id="6" value="9"/>
            </intergreen>
            <permitted group="1" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="1" gives-way-to="4" yellow-trap="false"/>
            <permitted group="1" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="2" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <permitted group="3" gives-way-to="5" yellow-trap="false"/>
            <permitted group="3" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="1" yellow-trap="false"/>
            <permitted group="4" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="5" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="6" gives-way-to="2" yellow-trap="false"/>
            <permitted group="6" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <queue id=":A_c0_0" leg="north" variance="1" initial="0">
                <movement id=":A_c0_0" group="7" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":A_c1_0" leg="east" variance="1" initial="0">
                <movement id=":A_c1_0" group="8" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":A_c2_0" leg="south" variance="1" initial="0">
                <movement id=":A_c2_0" group="9" flow="24" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":A_c3_0" leg="west" variance="1" initial="0">
                <movement id=":A_c3_0" group="10" flow="29" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A-north_A_1" leg="north" storage="26.4" variance="0.87" initial="0">
                <movement id="A-north_A_1 &gt; A_A-south" group="1" flow="81" saturation="1606" turn="through" to="south" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="A-north_A_1 &gt; A_B" group="1" flow="14" saturation="1662" turn="left" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":A_c1_0"/>
                    <gives-way-to value="A-south_A_1 &gt; A_A-north"/>
                    <onward junction="node A_B" queue="A_B_1" time="20.3" share="1" distance="226"/>
                </movement>
                <movement id="A-north_A_1 &gt; A_west" group="1" flow="0" saturation="1800" turn="right" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A-south_A_1" leg="south" storage="26.4" variance="1" initial="0">
                <movement id="A-south_A_1 &gt; A_A-north" group="4" flow="71" saturation="1636" turn="through" to="north" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="A-south_A_1 &gt; A_west" group="4" flow="29" saturation="1662" turn="left" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":A_c3_0"/>
                    <gives-way-to value="A-north_A_1 &gt; A_A-south"/>
                </movement>
                <movement id="A-south_A_1 &gt; A_B" group="4" flow="0" saturation="1800" turn="right" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_A.bay_1" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="B_A.bay_1 &gt; A_A-north" group="2" flow="40" saturation="1662" turn="right" to="north" critical-gap="5.3" follow-up="2.4" waiting-places="1">
                    <gives-way-to value=":A_c0_0"/>
                </movement>
                <movement id="B_A.bay_1 &gt; A_west" group="2" flow="279" saturation="1647" turn="through" to="west" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_A.bay_2" leg="east" variance="1" initial="0">
                <movement id="B_A.bay_2 &gt; A_A-south" group="3" flow="0" saturation="1800" turn="left" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="west_A.bay_1" leg="west" storage="8.2" variance="0.75" initial="0">
                <movement id="west_A.bay_1 &gt; A_B" group="5" flow="531" saturation="1695" turn="through" to="east" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node A_B" queue="A_B_1" time="18.6" share="1" distance="224"/>
                </movement>
                <movement id="west_A.bay_1 &gt; A_A-south" group="5" flow="0" saturation="1800" turn="right" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="west_A.bay_2" leg="west" storage="8.2" variance="0.96" initial="0">
                <movement id="west_A.bay_2 &gt; A_A-north" group="6" flow="55" saturation="1662" turn="left" to="north" critical-gap="5.7" follow-up="2.6" waiting-places="1">
                    <gives-way-to value=":A_c0_0"/>
                    <gives-way-to value="B_A.bay_1 &gt; A_A-north"/>
                    <gives-way-to value="B_A.bay_1 &gt; A_west"/>
                </movement>
            </queue>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="10"/>
                <link>
                    <item value="A-north_A_1"/>
                    <item value="A_west_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="A-north_A_1"/>
                    <item value="A_A-south_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="4"/>
                <gives-way-to value="8"/>
                <link>
                    <item value="A-north_A_1"/>
                    <item value="A_B_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="7"/>
                <link>
                    <item value="B_A.bay_1"/>
                    <item value="A_A-north_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="B_A.bay_1"/>
                    <item value="A_west_1"/>
                </link>
            </head>
            <head group="3" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="5"/>
                <gives-way-to value="9"/>
                <link>
                    <item value="B_A.bay_2"/>
                    <item value="A_A-south_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="8"/>
                <link>
                    <item value="A-south_A_1"/>
                    <item value="A_B_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="A-south_A_1"/>
                    <item value="A_A-north_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="1"/>
                <gives-way-to value="10"/>
                <link>
                    <item value="A-south_A_1"/>
                    <item value="A_west_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="9"/>
                <link>
                    <item value="west_A.bay_1"/>
                    <item value="A_A-south_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="west_A.bay_1"/>
                    <item value="A_B_1"/>
                </link>
            </head>
            <head group="6" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="2"/>
                <gives-way-to value="7"/>
                <link>
                    <item value="west_A.bay_2"/>
                    <item value="A_A-north_1"/>
                </link>
            </head>
            <head group="7" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w1_0"/>
                    <item value=":A_c0_0"/>
                </link>
            </head>
            <head group="8" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w2_0"/>
                    <item value=":A_c1_0"/>
                </link>
            </head>
            <head group="9" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w3_0"/>
                    <item value=":A_c2_0"/>
                </link>
            </head>
            <head group="10" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":A_w0_0"/>
                    <item value=":A_c3_0"/>
                </link>
            </head>
        </junction>
        <junction id="B" name="" left-hand="false">
            <position value="580"/>
            <position value="200"/>
            <leg id="north" name="" bearing="0" exits="1" speed="40" length="250">
                <arrival-id value="B-north_B_1"/>
                <exit-id value="B_B-north_1"/>
            </leg>
            <leg id="east" name="" bearing="90" exits="1" speed="50" length="250">
                <arrival-id value="C_B.bay_1"/>
                <arrival-id value="C_B.bay_2"/>
                <exit-id value="B_C_1"/>
            </leg>
            <leg id="south" name="" bearing="180" exits="1" speed="40" length="250">
                <arrival-id value="B-south_B_1"/>
                <exit-id value="B_B-south_1"/>
            </leg>
            <leg id="west" name="" bearing="270" exits="1" speed="50" length="250">
                <arrival-id value="A_B.bay_1"/>
                <arrival-id value="A_B.bay_2"/>
                <exit-id value="B_A_1"/>
            </leg>
            <cycle min="30" max="150"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="3" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="7" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="9" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="10" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="6" value="3"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="3">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="5">
                <item id="1" value="4"/>
                <item id="3" value="3"/>
                <item id="4" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="6">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="4" value="4"/>
                <item id="7" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="7">
                <item id="1" value="8"/>
                <item id="2" value="8"/>
                <item id="4" value="8"/>
                <item id="6" value="8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="3" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
            </intergreen>
            <intergreen id="9">
                <item id="1" value="8"/>
                <item id="3" value="8"/>
                <item id="4" value="8"/>
                <item id="5" value="8"/>
            </intergreen>
            <intergreen id="10">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
                <item id="6" value="9"/>
            </intergreen>
            <permitted group="1" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="1" gives-way-to="4" yellow-trap="false"/>
            <permitted group="1" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="2" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <permitted group="3" gives-way-to="5" yellow-trap="false"/>
            <permitted group="3" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="1" yellow-trap="false"/>
            <permitted group="4" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="5" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="6" gives-way-to="2" yellow-trap="false"/>
            <permitted group="6" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <queue id=":B_c0_0" leg="north" variance="1" initial="0">
                <movement id=":B_c0_0" group="7" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":B_c1_0" leg="east" variance="1" initial="0">
                <movement id=":B_c1_0" group="8" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":B_c2_0" leg="south" variance="1" initial="0">
                <movement id=":B_c2_0" group="9" flow="24" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":B_c3_0" leg="west" variance="1" initial="0">
                <movement id=":B_c3_0" group="10" flow="32" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A_B.bay_1" leg="west" storage="8.2" variance="0.73" initial="0">
                <movement id="A_B.bay_1 &gt; B_C" group="5" flow="463" saturation="1682" turn="through" to="east" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node B_C" queue="B_C_1" time="24.9" share="1" distance="304"/>
                </movement>
                <movement id="A_B.bay_1 &gt; B_B-south" group="5" flow="0" saturation="1800" turn="right" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="A_B.bay_2" leg="west" storage="8.2" variance="0.68" initial="0">
                <movement id="A_B.bay_2 &gt; B_B-north" group="6" flow="82" saturation="1662" turn="left" to="north" critical-gap="5.1" follow-up="2.3" waiting-places="1">
                    <gives-way-to value=":B_c0_0"/>
                    <gives-way-to value="C_B.bay_1 &gt; B_A"/>
                </movement>
            </queue>
            <queue id="B-north_B_1" leg="north" storage="26.4" variance="0.77" initial="0">
                <movement id="B-north_B_1 &gt; B_B-south" group="1" flow="143" saturation="1595" turn="through" to="south" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="B-north_B_1 &gt; B_C" group="1" flow="35" saturation="1662" turn="left" to="east" critical-gap="5.7" follow-up="2.6" waiting-places="1">
                    <gives-way-to value=":B_c1_0"/>
                    <gives-way-to value="B-south_B_1 &gt; B_B-north"/>
                    <onward junction="node B_C" queue="B_C_1" time="27" share="1" distance="306"/>
                </movement>
                <movement id="B-north_B_1 &gt; B_A" group="1" flow="0" saturation="1800" turn="right" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B-south_B_1" leg="south" storage="26.4" variance="1" initial="0">
                <movement id="B-south_B_1 &gt; B_A" group="4" flow="19" saturation="1662" turn="left" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":B_c3_0"/>
                    <gives-way-to value="B-north_B_1 &gt; B_B-south"/>
                    <onward junction="node B_A" queue="B_A_1" time="19.4" share="1" distance="226"/>
                </movement>
                <movement id="B-south_B_1 &gt; B_B-north" group="4" flow="138" saturation="1605" turn="through" to="north" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="B-south_B_1 &gt; B_C" group="4" flow="0" saturation="1800" turn="right" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="C_B.bay_1" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="C_B.bay_1 &gt; B_A" group="2" flow="300" saturation="1664" turn="through" to="west" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node B_A" queue="B_A_1" time="18.5" share="1" distance="224"/>
                </movement>
                <movement id="C_B.bay_1 &gt; B_B-north" group="2" flow="0" saturation="1800" turn="right" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <profile value="0.7"/>
                <profile value="0.7"/>
                <profile value="0.96"/>
                <profile value="1.04"/>
                <profile value="1"/>
                <profile value="1.38"/>
                <profile value="1.43"/>
                <profile value="1.09"/>
                <profile value="1.17"/>
                <profile value="0.91"/>
                <profile value="0.96"/>
                <profile value="0.96"/>
                <profile value="1.09"/>
                <profile value="1.26"/>
                <profile value="1.04"/>
                <profile value="0.66"/>
                <profile value="1.09"/>
                <profile value="1.04"/>
                <profile value="0.7"/>
                <profile value="0.83"/>
            </queue>
            <queue id="C_B.bay_2" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="C_B.bay_2 &gt; B_B-south" group="3" flow="63" saturation="1662" turn="left" to="south" critical-gap="5.9" follow-up="2.7" waiting-places="1">
                    <gives-way-to value=":B_c2_0"/>
                    <gives-way-to value="A_B.bay_1 &gt; B_C"/>
                </movement>
                <profile value="0.29"/>
                <profile value="0.52"/>
                <profile value="1.87"/>
                <profile value="0.52"/>
                <profile value="0.74"/>
                <profile value="1.87"/>
                <profile value="0.52"/>
                <profile value="1.64"/>
                <profile value="1.19"/>
                <profile value="0.97"/>
                <profile value="0.52"/>
                <profile value="1.87"/>
                <profile value="1.64"/>
                <profile value="0.97"/>
                <profile value="1.42"/>
                <profile value="0.74"/>
                <profile value="0.74"/>
                <profile value="0.29"/>
                <profile value="0.29"/>
                <profile value="1.42"/>
            </queue>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="10"/>
                <link>
                    <item value="B-north_B_1"/>
                    <item value="B_A_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="B-north_B_1"/>
                    <item value="B_B-south_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="4"/>
                <gives-way-to value="8"/>
                <link>
                    <item value="B-north_B_1"/>
                    <item value="B_C_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="7"/>
                <link>
                    <item value="C_B.bay_1"/>
                    <item value="B_B-north_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="C_B.bay_1"/>
                    <item value="B_A_1"/>
                </link>
            </head>
            <head group="3" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="5"/>
                <gives-way-to value="9"/>
                <link>
                    <item value="C_B.bay_2"/>
                    <item value="B_B-south_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="8"/>
                <link>
                    <item value="B-south_B_1"/>
                    <item value="B_C_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="B-south_B_1"/>
                    <item value="B_B-north_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="1"/>
                <gives-way-to value="10"/>
                <link>
                    <item value="B-south_B_1"/>
                    <item value="B_A_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="9"/>
                <link>
                    <item value="A_B.bay_1"/>
                    <item value="B_B-south_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="A_B.bay_1"/>
                    <item value="B_C_1"/>
                </link>
            </head>
            <head group="6" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="2"/>
                <gives-way-to value="7"/>
                <link>
                    <item value="A_B.bay_2"/>
                    <item value="B_B-north_1"/>
                </link>
            </head>
            <head group="7" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w1_0"/>
                    <item value=":B_c0_0"/>
                </link>
            </head>
            <head group="8" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w2_0"/>
                    <item value=":B_c1_0"/>
                </link>
            </head>
            <head group="9" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w3_0"/>
                    <item value=":B_c2_0"/>
                </link>
            </head>
            <head group="10" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":B_w0_0"/>
                    <item value=":B_c3_0"/>
                </link>
            </head>
        </junction>
        <junction id="C" name="" left-hand="false">
            <position value="940"/>
            <position value="200"/>
            <leg id="north" name="" bearing="0" exits="1" speed="40" length="250">
                <arrival-id value="C-north_C_1"/>
                <exit-id value="C_C-north_1"/>
            </leg>
            <leg id="east" name="" bearing="90" exits="1" speed="50" length="250">
                <arrival-id value="east_C.bay_1"/>
                <arrival-id value="east_C.bay_2"/>
                <exit-id value="C_east_1"/>
            </leg>
            <leg id="south" name="" bearing="180" exits="1" speed="40" length="250">
                <arrival-id value="C-south_C_1"/>
                <exit-id value="C_C-south_1"/>
            </leg>
            <leg id="west" name="" bearing="270" exits="1" speed="50" length="250">
                <arrival-id value="B_C.bay_1"/>
                <arrival-id value="B_C.bay_2"/>
                <exit-id value="C_B_1"/>
            </leg>
            <cycle min="30" max="150"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="3" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="5" yellow="3" red-amber="0" min-red="2" start-lost="0.9" end-lost="2.3" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="7" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="9" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="10" mode="pedestrian" min-green="5" yellow="0" red-amber="0" min-red="2" start-lost="0" end-lost="0" min-greens="1" max-greens="2" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="6" value="3"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="3">
                <item id="1" value="4"/>
                <item id="4" value="4"/>
                <item id="5" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="3" value="4"/>
                <item id="5" value="4"/>
                <item id="6" value="4"/>
                <item id="7" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="5">
                <item id="1" value="4"/>
                <item id="3" value="3"/>
                <item id="4" value="4"/>
                <item id="8" value="4"/>
                <item id="9" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="6">
                <item id="1" value="4"/>
                <item id="2" value="4"/>
                <item id="4" value="4"/>
                <item id="7" value="4"/>
                <item id="10" value="4"/>
            </intergreen>
            <intergreen id="7">
                <item id="1" value="8"/>
                <item id="2" value="8"/>
                <item id="4" value="8"/>
                <item id="6" value="8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="3" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
            </intergreen>
            <intergreen id="9">
                <item id="1" value="8"/>
                <item id="3" value="8"/>
                <item id="4" value="8"/>
                <item id="5" value="8"/>
            </intergreen>
            <intergreen id="10">
                <item id="1" value="9"/>
                <item id="2" value="9"/>
                <item id="4" value="9"/>
                <item id="5" value="9"/>
                <item id="6" value="9"/>
            </intergreen>
            <permitted group="1" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="1" gives-way-to="4" yellow-trap="false"/>
            <permitted group="1" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="2" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <permitted group="3" gives-way-to="5" yellow-trap="false"/>
            <permitted group="3" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="1" yellow-trap="false"/>
            <permitted group="4" gives-way-to="10" yellow-trap="false" head-start="0"/>
            <permitted group="4" gives-way-to="8" yellow-trap="false" head-start="0"/>
            <permitted group="5" gives-way-to="9" yellow-trap="false" head-start="0"/>
            <permitted group="6" gives-way-to="2" yellow-trap="false"/>
            <permitted group="6" gives-way-to="7" yellow-trap="false" head-start="0"/>
            <queue id=":C_c0_0" leg="north" variance="1" initial="0">
                <movement id=":C_c0_0" group="7" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":C_c1_0" leg="east" variance="1" initial="0">
                <movement id=":C_c1_0" group="8" flow="0" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":C_c2_0" leg="south" variance="1" initial="0">
                <movement id=":C_c2_0" group="9" flow="22" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id=":C_c3_0" leg="west" variance="1" initial="0">
                <movement id=":C_c3_0" group="10" flow="23" saturation="10000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_C.bay_1" leg="west" storage="8.2" variance="0.75" initial="0">
                <movement id="B_C.bay_1 &gt; C_C-south" group="5" flow="50" saturation="1662" turn="right" to="south" critical-gap="6.4" follow-up="2.9" waiting-places="1">
                    <gives-way-to value=":C_c2_0"/>
                </movement>
                <movement id="B_C.bay_1 &gt; C_east" group="5" flow="448" saturation="1669" turn="through" to="east" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="B_C.bay_2" leg="west" variance="1" initial="0">
                <movement id="B_C.bay_2 &gt; C_C-north" group="6" flow="0" saturation="1800" turn="left" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="C-north_C_1" leg="north" storage="26.4" variance="1" initial="0">
                <movement id="C-north_C_1 &gt; C_C-south" group="1" flow="80" saturation="1613" turn="through" to="south" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="C-north_C_1 &gt; C_east" group="1" flow="25" saturation="1662" turn="left" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":C_c1_0"/>
                    <gives-way-to value="C-south_C_1 &gt; C_C-north"/>
                </movement>
                <movement id="C-north_C_1 &gt; C_B" group="1" flow="0" saturation="1800" turn="right" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="C-south_C_1" leg="south" storage="26.4" variance="0.87" initial="0">
                <movement id="C-south_C_1 &gt; C_B" group="4" flow="19" saturation="1662" turn="left" to="west" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":C_c3_0"/>
                    <gives-way-to value="C-north_C_1 &gt; C_C-south"/>
                    <onward junction="node C_B" queue="C_B_1" time="26.7" share="1" distance="306"/>
                </movement>
                <movement id="C-south_C_1 &gt; C_C-north" group="4" flow="61" saturation="1636" turn="through" to="north" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="C-south_C_1 &gt; C_east" group="4" flow="0" saturation="1800" turn="right" to="east" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
            </queue>
            <queue id="east_C.bay_1" leg="east" storage="8.2" variance="1" initial="0">
                <movement id="east_C.bay_1 &gt; C_B" group="2" flow="344" saturation="1636" turn="through" to="west" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node C_B" queue="C_B_1" time="25.2" share="1" distance="304"/>
                </movement>
                <movement id="east_C.bay_1 &gt; C_C-north" group="2" flow="0" saturation="1800" turn="right" to="north" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <profile value="0.62"/>
                <profile value="0.57"/>
                <profile value="1.16"/>
                <profile value="0.95"/>
                <profile value="0.95"/>
                <profile value="1.41"/>
                <profile value="1.28"/>
                <profile value="1.2"/>
                <profile value="1.24"/>
                <profile value="0.91"/>
                <profile value="0.91"/>
                <profile value="1.16"/>
                <profile value="1.2"/>
                <profile value="1.24"/>
                <profile value="1.16"/>
                <profile value="0.66"/>
                <profile value="1.03"/>
                <profile value="0.91"/>
                <profile value="0.62"/>
                <profile value="0.82"/>
            </queue>
            <queue id="east_C.bay_2" leg="east" storage="8.2" variance="0.66" initial="0">
                <movement id="east_C.bay_2 &gt; C_C-south" group="3" flow="48" saturation="1662" turn="left" to="south" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <gives-way-to value=":C_c2_0"/>
                    <gives-way-to value="B_C.bay_1 &gt; C_C-south"/>
                    <gives-way-to value="B_C.bay_1 &gt; C_east"/>
                </movement>
            </queue>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="10"/>
                <link>
                    <item value="C-north_C_1"/>
                    <item value="C_B_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="C-north_C_1"/>
                    <item value="C_C-south_1"/>
                </link>
            </head>
            <head group="1" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="4"/>
                <gives-way-to value="8"/>
                <link>
                    <item value="C-north_C_1"/>
                    <item value="C_east_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="7"/>
                <link>
                    <item value="east_C.bay_1"/>
                    <item value="C_C-north_1"/>
                </link>
            </head>
            <head group="2" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="east_C.bay_1"/>
                    <item value="C_B_1"/>
                </link>
            </head>
            <head group="3" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="5"/>
                <gives-way-to value="9"/>
                <link>
                    <item value="east_C.bay_2"/>
                    <item value="C_C-south_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="8"/>
                <link>
                    <item value="C-south_C_1"/>
                    <item value="C_east_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <link>
                    <item value="C-south_C_1"/>
                    <item value="C_C-north_1"/>
                </link>
            </head>
            <head group="4" always-gives-way="false" at-rest="red" speed="40">
                <gives-way-to value="1"/>
                <gives-way-to value="10"/>
                <link>
                    <item value="C-south_C_1"/>
                    <item value="C_B_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="9"/>
                <link>
                    <item value="B_C.bay_1"/>
                    <item value="C_C-south_1"/>
                </link>
            </head>
            <head group="5" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value="B_C.bay_1"/>
                    <item value="C_east_1"/>
                </link>
            </head>
            <head group="6" always-gives-way="false" at-rest="red" speed="50">
                <gives-way-to value="2"/>
                <gives-way-to value="7"/>
                <link>
                    <item value="B_C.bay_2"/>
                    <item value="C_C-north_1"/>
                </link>
            </head>
            <head group="7" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w1_0"/>
                    <item value=":C_c0_0"/>
                </link>
            </head>
            <head group="8" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w2_0"/>
                    <item value=":C_c1_0"/>
                </link>
            </head>
            <head group="9" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w3_0"/>
                    <item value=":C_c2_0"/>
                </link>
            </head>
            <head group="10" always-gives-way="false" at-rest="red" speed="50">
                <link>
                    <item value=":C_w0_0"/>
                    <item value=":C_c3_0"/>
                </link>
            </head>
        </junction>
        <junction id="node A_B" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="A_B_1" storage="29.8" variance="0.7" initial="0">
                <movement id="A_B_1 &gt; A_B.bay" flow="545" saturation="1908" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="A_B.bay_1" time="4.7" share="0.8495" distance="57"/>
                    <onward junction="B" queue="A_B.bay_2" time="5" share="0.1504" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node B_A" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="B_A_1" storage="29.8" variance="1" initial="0">
                <movement id="B_A_1 &gt; B_A.bay" flow="319" saturation="1908" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="A" queue="B_A.bay_1" time="4.8" share="1" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node B_C" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="B_C_1" storage="41.3" variance="0.75" initial="0">
                <movement id="B_C_1 &gt; B_C.bay" flow="498" saturation="1908" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="C" queue="B_C.bay_1" time="4.9" share="1" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="node C_B" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="C_B_1" storage="41.3" variance="1" initial="0">
                <movement id="C_B_1 &gt; C_B.bay" flow="363" saturation="1908" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="C_B.bay_1" time="4.6" share="0.8264" distance="57"/>
                    <onward junction="B" queue="C_B.bay_2" time="5.1" share="0.1735" distance="57"/>
                </movement>
                <profile value="0.59"/>
                <profile value="0.63"/>
                <profile value="1.12"/>
                <profile value="0.95"/>
                <profile value="0.95"/>
                <profile value="1.52"/>
                <profile value="1.32"/>
                <profile value="1.2"/>
                <profile value="1.2"/>
                <profile value="0.91"/>
                <profile value="0.87"/>
                <profile value="1.12"/>
                <profile value="1.2"/>
                <profile value="1.24"/>
                <profile value="1.12"/>
                <profile value="0.63"/>
                <profile value="1.03"/>
                <profile value="0.91"/>
                <profile value="0.59"/>
                <profile value="0.91"/>
            </queue>
        </junction>
        <junction id="node east_C" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="east_C_1" storage="33" variance="1" initial="0">
                <movement id="east_C_1 &gt; east_C.bay" flow="392" saturation="1908" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="C" queue="east_C.bay_1" time="4.6" share="0.8775" distance="57"/>
                    <onward junction="C" queue="east_C.bay_2" time="5.1" share="0.1224" distance="57"/>
                </movement>
                <profile value="0.66"/>
                <profile value="0.69"/>
                <profile value="1.12"/>
                <profile value="0.91"/>
                <profile value="0.98"/>
                <profile value="1.34"/>
                <profile value="1.27"/>
                <profile value="1.23"/>
                <profile value="1.19"/>
                <profile value="0.91"/>
                <profile value="0.94"/>
                <profile value="1.12"/>
                <profile value="1.27"/>
                <profile value="1.12"/>
                <profile value="1.16"/>
                <profile value="0.66"/>
                <profile value="1.05"/>
                <profile value="0.94"/>
                <profile value="0.62"/>
                <profile value="0.84"/>
            </queue>
        </junction>
        <junction id="node west_A" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="west_A_1" storage="33" variance="0.93" initial="0">
                <movement id="west_A_1 &gt; west_A.bay" flow="586" saturation="1908" turn="through" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="A" queue="west_A.bay_1" time="4.9" share="0.9061" distance="57"/>
                    <onward junction="A" queue="west_A.bay_2" time="5.1" share="0.0938" distance="57"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry B-north_B_1" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="B-north_B_1" variance="0.77" initial="0">
                <movement id="B-north_B_1" flow="178" saturation="2035" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="B-north_B_1" time="20.8" share="1" distance="184"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry B-south_B_1" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="B-south_B_1" variance="1" initial="0">
                <movement id="B-south_B_1" flow="157" saturation="1964" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="B" queue="B-south_B_1" time="19.6" share="1" distance="184"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry C-north_C_1" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="C-north_C_1" variance="1" initial="0">
                <movement id="C-north_C_1" flow="105" saturation="1886" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="C" queue="C-north_C_1" time="20.5" share="1" distance="184"/>
                </movement>
            </queue>
        </junction>
        <junction id="entry east_C_1" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="east_C_1" variance="1" initial="0">
                <movement id="east_C_1" flow="392" saturation="2700" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node east_C" queue="east_C_1" time="19" share="1" distance="231"/>
                </movement>
                <profile value="0.66"/>
                <profile value="0.69"/>
                <profile value="1.12"/>
                <profile value="0.91"/>
                <profile value="0.98"/>
                <profile value="1.34"/>
                <profile value="1.27"/>
                <profile value="1.23"/>
                <profile value="1.19"/>
                <profile value="0.91"/>
                <profile value="0.94"/>
                <profile value="1.12"/>
                <profile value="1.27"/>
                <profile value="1.12"/>
                <profile value="1.16"/>
                <profile value="0.66"/>
                <profile value="1.05"/>
                <profile value="0.94"/>
                <profile value="0.62"/>
                <profile value="0.84"/>
            </queue>
        </junction>
        <junction id="entry west_A_1" name="" left-hand="false">
            <cycle min="30" max="120"/>
            <queue id="west_A_1" variance="0.93" initial="0">
                <movement id="west_A_1" flow="586" saturation="2834" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="node west_A" queue="west_A_1" time="19.3" share="1" distance="231"/>
                </movement>
            </queue>
        </junction>
    </network>
    <program id="1">
        <signal id="A" cycle="42" offset="8">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="38"/>
            <green group="3" start="29" end="38"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="38"/>
            <green group="6" start="17" end="38"/>
            <green group="7" start="14" end="34"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="32"/>
            <green group="10" start="0" end="5"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="2" second="0"/>
                    <end group="3" second="0"/>
                    <end group="5" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
        <signal id="B" cycle="42" offset="29">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="38"/>
            <green group="3" start="14" end="38"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="38"/>
            <green group="6" start="14" end="38"/>
            <green group="7" start="14" end="34"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="34"/>
            <green group="10" start="0" end="5"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="2" second="0"/>
                    <end group="3" second="0"/>
                    <end group="5" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
        <signal id="C" cycle="42" offset="13">
            <green group="1" start="0" end="10"/>
            <green group="2" start="14" end="38"/>
            <green group="3" start="14" end="38"/>
            <green group="4" start="0" end="10"/>
            <green group="5" start="14" end="38"/>
            <green group="6" start="15" end="38"/>
            <green group="7" start="14" end="28"/>
            <green group="8" start="0" end="5"/>
            <green group="9" start="14" end="31"/>
            <green group="10" start="0" end="5"/>
            <phase>
                <group value="1"/>
                <group value="4"/>
                <group value="8"/>
                <group value="10"/>
                <transition seconds="9">
                    <end group="1" second="0"/>
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <end group="10" second="0"/>
                    <start group="2" second="9"/>
                    <start group="3" second="9"/>
                    <start group="5" second="9"/>
                    <start group="6" second="9"/>
                    <start group="7" second="4"/>
                    <start group="9" second="4"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="3"/>
                <group value="5"/>
                <group value="6"/>
                <group value="7"/>
                <group value="9"/>
                <transition seconds="8">
                    <end group="2" second="0"/>
                    <end group="3" second="0"/>
                    <end group="5" second="0"/>
                    <end group="6" second="0"/>
                    <end group="7" second="0"/>
                    <end group="9" second="0"/>
                    <start group="1" second="8"/>
                    <start group="4" second="8"/>
                    <start group="8" second="4"/>
                    <start group="10" second="4"/>
                </transition>
            </phase>
        </signal>
    </program>
    <switch time="0" program="1"/>
</intergreen-supply>
