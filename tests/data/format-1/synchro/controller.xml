<?xml version="1.0" encoding="UTF-8"?>
<intergreen-supply format="1">
    <network name="synchro" units="us" period="3600" dispersion="0.35" capacity-error="0">
        <corridor id="Main Street" weight="1">
            <junction value="3"/>
            <junction value="2"/>
            <junction value="1"/>
        </corridor>
        <junction id="1" name="Cross Street / Main Street" left-hand="false" arrow-all-red="0">
            <position value="402.3"/>
            <position value="0"/>
            <leg id="to 2001" name="Cross Street" bearing="180" speed="48" length="183"/>
            <leg id="to 1001" name="Main Street" bearing="90" speed="64" length="201">
                <to value="2"/>
                <to value="to 1001"/>
            </leg>
            <leg id="to 3001" name="Cross Street" bearing="0" speed="48" length="183"/>
            <leg id="to 1000" name="Main Street" bearing="270" speed="64" length="201"/>
            <cycle min="40" max="180"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="15" yellow="4.3" red-amber="0" walk="0" walk-clearance="0" min-red="1.5" start-lost="2" end-lost="2.3" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="19" yellow="3.5" red-amber="0" walk="7" walk-clearance="12" min-red="2" start-lost="2" end-lost="1.5" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="15" yellow="4.3" red-amber="0" walk="0" walk-clearance="0" min-red="1.5" start-lost="2" end-lost="2.3" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="car" min-green="6" yellow="3.5" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1.5" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="5"/>
                <item id="4" value="5"/>
                <item id="8" value="5"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="5.8"/>
                <item id="4" value="5.8"/>
                <item id="8" value="5.8"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="5.5"/>
                <item id="2" value="5.5"/>
                <item id="5" value="5.5"/>
                <item id="6" value="5.5"/>
            </intergreen>
            <intergreen id="5">
                <item id="4" value="5"/>
                <item id="6" value="5"/>
                <item id="8" value="5"/>
            </intergreen>
            <intergreen id="6">
                <item id="4" value="5.8"/>
                <item id="5" value="5.8"/>
                <item id="8" value="5.8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="5.5"/>
                <item id="2" value="5.5"/>
                <item id="5" value="5.5"/>
                <item id="6" value="5.5"/>
            </intergreen>
            <permitted group="4" gives-way-to="8" yellow-trap="false"/>
            <permitted group="8" gives-way-to="4" yellow-trap="false"/>
            <permitted group="2" gives-way-to="6" yellow-trap="false"/>
            <queue id="NB 1" leg="to 2001" storage="24" variance="1" initial="0">
                <movement id="NBR 1" group="4" flow="55" saturation="1700" turn="right" to="to 1001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="2" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <movement id="NBT 1" group="4" flow="146.67" saturation="1700" turn="through" to="to 3001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="NBL 1" group="4" flow="36.67" saturation="1700" turn="left" to="to 1000" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <gives-way-to value="SBR 1"/>
                    <gives-way-to value="SBT 1"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="SB 1" leg="to 3001" storage="24" variance="1" initial="0">
                <movement id="SBR 1" group="8" flow="33" saturation="1700" turn="right" to="to 1000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="SBT 1" group="8" flow="121" saturation="1700" turn="through" to="to 2001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="SBL 1" group="8" flow="44" saturation="1700" turn="left" to="to 1001" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <gives-way-to value="NBR 1"/>
                    <gives-way-to value="NBT 1"/>
                    <onward junction="2" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 1" leg="to 1000" storage="26.4" variance="1" initial="0">
                <movement id="EBR 1" group="2" flow="110" saturation="1750" turn="right" to="to 2001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="EBT 1" group="2" flow="495" saturation="1750" turn="through" to="to 1001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="2" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 2" leg="to 1000" storage="26.4" variance="1" initial="0">
                <movement id="EBT 2" group="2" flow="605" saturation="1750" turn="through" to="to 1001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="2" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="2" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 3" leg="to 1000" storage="8" variance="1" initial="0">
                <movement id="EBL 3" group="5" flow="88" saturation="1770" turn="left" to="to 3001" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <also value="2"/>
                    <gives-way-to value="WBR 1"/>
                    <gives-way-to value="WBT 1"/>
                    <gives-way-to value="WBT 2"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 1" leg="to 1001" storage="52.8" variance="1" initial="0">
                <movement id="WBR 1" group="6" flow="77" saturation="1750" turn="right" to="to 3001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="WBT 1" group="6" flow="456.5" saturation="1750" turn="through" to="to 1000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 2" leg="to 1001" storage="52.8" variance="1" initial="0">
                <movement id="WBT 2" group="6" flow="533.5" saturation="1750" turn="through" to="to 1000" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 3" leg="to 1001" storage="8" variance="1" initial="0">
                <movement id="WBL 3" group="1" flow="66" saturation="1770" turn="left" to="to 2001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <nema-phase id="1" ring="1" barrier="1" position="1">
                <group value="1"/>
            </nema-phase>
            <nema-phase id="2" ring="1" barrier="1" position="2">
                <group value="2"/>
            </nema-phase>
            <nema-phase id="4" ring="1" barrier="2" position="2">
                <group value="4"/>
            </nema-phase>
            <nema-phase id="5" ring="2" barrier="1" position="1">
                <group value="5"/>
            </nema-phase>
            <nema-phase id="6" ring="2" barrier="1" position="2">
                <group value="6"/>
            </nema-phase>
            <nema-phase id="8" ring="2" barrier="2" position="2">
                <group value="8"/>
            </nema-phase>
        </junction>
        <junction id="2" name="Cross Street / Main Street" left-hand="false" arrow-all-red="0">
            <position value="804.7"/>
            <position value="0"/>
            <leg id="to 2002" name="Cross Street" bearing="180" speed="48" length="183"/>
            <leg id="to 1002" name="Main Street" bearing="90" speed="64" length="201">
                <to value="3"/>
                <to value="to 1002"/>
            </leg>
            <leg id="to 3002" name="Cross Street" bearing="0" speed="48" length="183"/>
            <leg id="to 1001" name="Main Street" bearing="270" speed="64" length="201">
                <to value="1"/>
                <to value="to 1001"/>
            </leg>
            <cycle min="40" max="180"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="15" yellow="4.3" red-amber="0" walk="0" walk-clearance="0" min-red="1.5" start-lost="2" end-lost="2.3" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="19" yellow="3.5" red-amber="0" walk="7" walk-clearance="12" min-red="2" start-lost="2" end-lost="1.5" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="15" yellow="4.3" red-amber="0" walk="0" walk-clearance="0" min-red="1.5" start-lost="2" end-lost="2.3" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="car" min-green="6" yellow="3.5" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1.5" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="5"/>
                <item id="4" value="5"/>
                <item id="8" value="5"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="5.8"/>
                <item id="4" value="5.8"/>
                <item id="8" value="5.8"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="5.5"/>
                <item id="2" value="5.5"/>
                <item id="5" value="5.5"/>
                <item id="6" value="5.5"/>
            </intergreen>
            <intergreen id="5">
                <item id="4" value="5"/>
                <item id="6" value="5"/>
                <item id="8" value="5"/>
            </intergreen>
            <intergreen id="6">
                <item id="4" value="5.8"/>
                <item id="5" value="5.8"/>
                <item id="8" value="5.8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="5.5"/>
                <item id="2" value="5.5"/>
                <item id="5" value="5.5"/>
                <item id="6" value="5.5"/>
            </intergreen>
            <permitted group="4" gives-way-to="8" yellow-trap="false"/>
            <permitted group="8" gives-way-to="4" yellow-trap="false"/>
            <permitted group="2" gives-way-to="6" yellow-trap="false"/>
            <queue id="NB 1" leg="to 2002" storage="24" variance="1" initial="0">
                <movement id="NBR 1" group="4" flow="55" saturation="1700" turn="right" to="to 1002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="3" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <movement id="NBT 1" group="4" flow="146.67" saturation="1700" turn="through" to="to 3002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="NBL 1" group="4" flow="36.67" saturation="1700" turn="left" to="to 1001" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <gives-way-to value="SBR 1"/>
                    <gives-way-to value="SBT 1"/>
                    <onward junction="1" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="SB 1" leg="to 3002" storage="24" variance="1" initial="0">
                <movement id="SBR 1" group="8" flow="33" saturation="1700" turn="right" to="to 1001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="1" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <movement id="SBT 1" group="8" flow="121" saturation="1700" turn="through" to="to 2002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="SBL 1" group="8" flow="44" saturation="1700" turn="left" to="to 1002" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <gives-way-to value="NBR 1"/>
                    <gives-way-to value="NBT 1"/>
                    <onward junction="3" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 1" leg="to 1001" storage="52.8" variance="1" initial="0">
                <movement id="EBR 1" group="2" flow="110" saturation="1750" turn="right" to="to 2002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="EBT 1" group="2" flow="495" saturation="1750" turn="through" to="to 1002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="3" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 2" leg="to 1001" storage="52.8" variance="1" initial="0">
                <movement id="EBT 2" group="2" flow="605" saturation="1750" turn="through" to="to 1002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="3" queue="EB 1" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 2" time="22.4" share="0.4661" distance="402"/>
                    <onward junction="3" queue="EB 3" time="22.4" share="0.0677" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 3" leg="to 1001" storage="8" variance="1" initial="0">
                <movement id="EBL 3" group="5" flow="88" saturation="1770" turn="left" to="to 3002" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <also value="2"/>
                    <gives-way-to value="WBR 1"/>
                    <gives-way-to value="WBT 1"/>
                    <gives-way-to value="WBT 2"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 1" leg="to 1002" storage="52.8" variance="1" initial="0">
                <movement id="WBR 1" group="6" flow="77" saturation="1750" turn="right" to="to 3002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="WBT 1" group="6" flow="456.5" saturation="1750" turn="through" to="to 1001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="1" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 2" leg="to 1002" storage="52.8" variance="1" initial="0">
                <movement id="WBT 2" group="6" flow="533.5" saturation="1750" turn="through" to="to 1001" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="1" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="1" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 3" leg="to 1002" storage="8" variance="1" initial="0">
                <movement id="WBL 3" group="1" flow="66" saturation="1770" turn="left" to="to 2002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <nema-phase id="1" ring="1" barrier="1" position="1">
                <group value="1"/>
            </nema-phase>
            <nema-phase id="2" ring="1" barrier="1" position="2">
                <group value="2"/>
            </nema-phase>
            <nema-phase id="4" ring="1" barrier="2" position="2">
                <group value="4"/>
            </nema-phase>
            <nema-phase id="5" ring="2" barrier="1" position="1">
                <group value="5"/>
            </nema-phase>
            <nema-phase id="6" ring="2" barrier="1" position="2">
                <group value="6"/>
            </nema-phase>
            <nema-phase id="8" ring="2" barrier="2" position="2">
                <group value="8"/>
            </nema-phase>
        </junction>
        <junction id="3" name="Cross Street / Main Street" left-hand="false" arrow-all-red="0">
            <position value="1207"/>
            <position value="0"/>
            <leg id="to 2003" name="Cross Street" bearing="180" speed="48" length="183"/>
            <leg id="to 1003" name="Main Street" bearing="90" speed="64" length="201"/>
            <leg id="to 3003" name="Cross Street" bearing="0" speed="48" length="183"/>
            <leg id="to 1002" name="Main Street" bearing="270" speed="64" length="201">
                <to value="2"/>
                <to value="to 1002"/>
            </leg>
            <cycle min="40" max="180"/>
            <group id="1" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="2" mode="car" min-green="15" yellow="4.3" red-amber="0" walk="0" walk-clearance="0" min-red="1.5" start-lost="2" end-lost="2.3" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="4" mode="car" min-green="19" yellow="3.5" red-amber="0" walk="7" walk-clearance="12" min-red="2" start-lost="2" end-lost="1.5" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="5" mode="car" min-green="5" yellow="3" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="6" mode="car" min-green="15" yellow="4.3" red-amber="0" walk="0" walk-clearance="0" min-red="1.5" start-lost="2" end-lost="2.3" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <group id="8" mode="car" min-green="6" yellow="3.5" red-amber="0" walk="0" walk-clearance="0" min-red="2" start-lost="2" end-lost="1.5" min-greens="1" max-greens="1" may-stay-green="false" weight="1" growth-share="1"/>
            <intergreen id="1">
                <item id="2" value="5"/>
                <item id="4" value="5"/>
                <item id="8" value="5"/>
            </intergreen>
            <intergreen id="2">
                <item id="1" value="5.8"/>
                <item id="4" value="5.8"/>
                <item id="8" value="5.8"/>
            </intergreen>
            <intergreen id="4">
                <item id="1" value="5.5"/>
                <item id="2" value="5.5"/>
                <item id="5" value="5.5"/>
                <item id="6" value="5.5"/>
            </intergreen>
            <intergreen id="5">
                <item id="4" value="5"/>
                <item id="6" value="5"/>
                <item id="8" value="5"/>
            </intergreen>
            <intergreen id="6">
                <item id="4" value="5.8"/>
                <item id="5" value="5.8"/>
                <item id="8" value="5.8"/>
            </intergreen>
            <intergreen id="8">
                <item id="1" value="5.5"/>
                <item id="2" value="5.5"/>
                <item id="5" value="5.5"/>
                <item id="6" value="5.5"/>
            </intergreen>
            <permitted group="4" gives-way-to="8" yellow-trap="false"/>
            <permitted group="8" gives-way-to="4" yellow-trap="false"/>
            <permitted group="2" gives-way-to="6" yellow-trap="false"/>
            <queue id="NB 1" leg="to 2003" storage="24" variance="1" initial="0">
                <movement id="NBR 1" group="4" flow="55" saturation="1700" turn="right" to="to 1003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="NBT 1" group="4" flow="146.67" saturation="1700" turn="through" to="to 3003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="NBL 1" group="4" flow="36.67" saturation="1700" turn="left" to="to 1002" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <gives-way-to value="SBR 1"/>
                    <gives-way-to value="SBT 1"/>
                    <onward junction="2" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="SB 1" leg="to 3003" storage="24" variance="1" initial="0">
                <movement id="SBR 1" group="8" flow="33" saturation="1700" turn="right" to="to 1002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="2" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <movement id="SBT 1" group="8" flow="121" saturation="1700" turn="through" to="to 2003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="SBL 1" group="8" flow="44" saturation="1700" turn="left" to="to 1003" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <gives-way-to value="NBR 1"/>
                    <gives-way-to value="NBT 1"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 1" leg="to 1002" storage="52.8" variance="1" initial="0">
                <movement id="EBR 1" group="2" flow="110" saturation="1750" turn="right" to="to 2003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="EBT 1" group="2" flow="495" saturation="1750" turn="through" to="to 1003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 2" leg="to 1002" storage="52.8" variance="1" initial="0">
                <movement id="EBT 2" group="2" flow="605" saturation="1750" turn="through" to="to 1003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="EB 3" leg="to 1002" storage="8" variance="1" initial="0">
                <movement id="EBL 3" group="5" flow="88" saturation="1770" turn="left" to="to 3003" critical-gap="4.5" follow-up="2.5" waiting-places="2">
                    <also value="2"/>
                    <gives-way-to value="WBR 1"/>
                    <gives-way-to value="WBT 1"/>
                    <gives-way-to value="WBT 2"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 1" leg="to 1003" storage="26.4" variance="1" initial="0">
                <movement id="WBR 1" group="6" flow="77" saturation="1750" turn="right" to="to 3003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <movement id="WBT 1" group="6" flow="456.5" saturation="1750" turn="through" to="to 1002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="2" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 2" leg="to 1003" storage="26.4" variance="1" initial="0">
                <movement id="WBT 2" group="6" flow="533.5" saturation="1750" turn="through" to="to 1002" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1">
                    <onward junction="2" queue="WB 1" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 2" time="22.4" share="0.4708" distance="402"/>
                    <onward junction="2" queue="WB 3" time="22.4" share="0.0582" distance="402"/>
                </movement>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="0.952" pedestrians="0" cyclists="0"/>
            </queue>
            <queue id="WB 3" leg="to 1003" storage="8" variance="1" initial="0">
                <movement id="WBL 3" group="1" flow="66" saturation="1770" turn="left" to="to 2003" no-gives-way-to="true" critical-gap="5.5" follow-up="2.5" waiting-places="1"/>
                <conditions base="1900" heavy="0" bus-stops="0" downtown="false" lane-use="1" pedestrians="0" cyclists="0"/>
            </queue>
            <nema-phase id="1" ring="1" barrier="1" position="1">
                <group value="1"/>
            </nema-phase>
            <nema-phase id="2" ring="1" barrier="1" position="2">
                <group value="2"/>
            </nema-phase>
            <nema-phase id="4" ring="1" barrier="2" position="2">
                <group value="4"/>
            </nema-phase>
            <nema-phase id="5" ring="2" barrier="1" position="1">
                <group value="5"/>
            </nema-phase>
            <nema-phase id="6" ring="2" barrier="1" position="2">
                <group value="6"/>
            </nema-phase>
            <nema-phase id="8" ring="2" barrier="2" position="2">
                <group value="8"/>
            </nema-phase>
        </junction>
    </network>
    <program id="1">
        <signal id="1" cycle="90" offset="0">
            <green group="1" start="75.5" end="85"/>
            <green group="2" start="0" end="39.7"/>
            <green group="4" start="45.5" end="70"/>
            <green group="5" start="75.5" end="85"/>
            <green group="6" start="0" end="39.7"/>
            <green group="8" start="45.5" end="70"/>
            <walk group="4" start="45.5" walk="12.5" clearance="12"/>
            <phase>
                <group value="1"/>
                <group value="5"/>
                <transition seconds="5">
                    <end group="1" second="0"/>
                    <end group="5" second="0"/>
                    <start group="2" second="5"/>
                    <start group="6" second="5"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="6"/>
                <transition seconds="6">
                    <end group="2" second="0"/>
                    <end group="6" second="0"/>
                    <start group="4" second="6"/>
                    <start group="8" second="6"/>
                </transition>
            </phase>
            <phase>
                <group value="4"/>
                <group value="8"/>
                <transition seconds="6">
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <start group="1" second="6"/>
                    <start group="5" second="6"/>
                </transition>
            </phase>
        </signal>
        <signal id="2" cycle="90" offset="20.5">
            <green group="1" start="75.5" end="85"/>
            <green group="2" start="0" end="39.7"/>
            <green group="4" start="45.5" end="70"/>
            <green group="5" start="75.5" end="85"/>
            <green group="6" start="0" end="39.7"/>
            <green group="8" start="45.5" end="70"/>
            <walk group="4" start="45.5" walk="12.5" clearance="12"/>
            <phase>
                <group value="1"/>
                <group value="5"/>
                <transition seconds="5">
                    <end group="1" second="0"/>
                    <end group="5" second="0"/>
                    <start group="2" second="5"/>
                    <start group="6" second="5"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="6"/>
                <transition seconds="6">
                    <end group="2" second="0"/>
                    <end group="6" second="0"/>
                    <start group="4" second="6"/>
                    <start group="8" second="6"/>
                </transition>
            </phase>
            <phase>
                <group value="4"/>
                <group value="8"/>
                <transition seconds="6">
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <start group="1" second="6"/>
                    <start group="5" second="6"/>
                </transition>
            </phase>
        </signal>
        <signal id="3" cycle="90" offset="41">
            <green group="1" start="75.5" end="85"/>
            <green group="2" start="0" end="39.7"/>
            <green group="4" start="45.5" end="70"/>
            <green group="5" start="75.5" end="85"/>
            <green group="6" start="0" end="39.7"/>
            <green group="8" start="45.5" end="70"/>
            <walk group="4" start="45.5" walk="12.5" clearance="12"/>
            <phase>
                <group value="1"/>
                <group value="5"/>
                <transition seconds="5">
                    <end group="1" second="0"/>
                    <end group="5" second="0"/>
                    <start group="2" second="5"/>
                    <start group="6" second="5"/>
                </transition>
            </phase>
            <phase>
                <group value="2"/>
                <group value="6"/>
                <transition seconds="6">
                    <end group="2" second="0"/>
                    <end group="6" second="0"/>
                    <start group="4" second="6"/>
                    <start group="8" second="6"/>
                </transition>
            </phase>
            <phase>
                <group value="4"/>
                <group value="8"/>
                <transition seconds="6">
                    <end group="4" second="0"/>
                    <end group="8" second="0"/>
                    <start group="1" second="6"/>
                    <start group="5" second="6"/>
                </transition>
            </phase>
        </signal>
    </program>
    <switch time="0" program="1"/>
</intergreen-supply>
